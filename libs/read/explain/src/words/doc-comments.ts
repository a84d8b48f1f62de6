import { entry } from '#libs/shared/kernel';
import type { SchemaShape } from '../reasons/schema-shape.js';

/** A doc comment, read as `[label:] phrase [. If not: absence]`. */
export interface DocComment {
  /** Gates of one definition with the same label are alternatives, such as its statuses. */
  readonly label?: string;
  readonly phrase: string;
  readonly absence?: string;
  /** False if there is no comment, and the phrase is made from the name. */
  readonly written: boolean;
}

/** How comments refer to an object of a type: "the studio course". */
export const nounOf = (type: string): string => `the ${type.replaceAll('_', ' ')}`;

/** A role's comment such as "writer indicates that…", common in SpiceDB schemas, cannot follow "ada is". It is not used. */
const DEFINES_A_NAME = /^`?(\w+)`? (?:is|are|indicates|represents|defines|specifies|means|grants|holds)\b/;

/** Makes a comment that was written as a sentence fit inside another sentence. */
const asClause = (text: string): string =>
  text
    .trim()
    .replace(/\.$/, '')
    .replace(/^(?:The|An?)\b/, (article) => article.toLowerCase());

/** The doc comments of a schema's relations and permissions. Where there is none, a phrase is made from the name. */
export class DocComments {
  private readonly known = new Map<string, DocComment>();

  constructor(private readonly shape: SchemaShape) {}

  of(type: string, name: string): DocComment {
    return entry(this.known, `${type}#${name}`, () => {
      const definition = this.shape.model.definitions.get(type);
      const comment = (definition?.relations.get(name) ?? definition?.permissions.get(name))?.comment ?? '';
      const state = this.shape.isState(type, name);
      const text = !state && DEFINES_A_NAME.exec(comment)?.[1] === name ? '' : comment;
      const [presence = '', absence] = text.split(/\bIf not:/);
      const [, label, phrase = presence] = (state && /^(\w+): (.*)/.exec(presence)) || [];
      return {
        label,
        written: text !== '',
        phrase: asClause(phrase) || this.phraseFromName(type, name),
        absence: absence && asClause(absence),
      };
    });
  }

  /** The other gates with the same label. */
  alternatives(type: string, relation: string): string[] {
    const { label } = this.of(type, relation);
    const names = label ? [...(this.shape.model.definitions.get(type)?.relations.keys() ?? [])] : [];
    return names.filter((name) => name !== relation && this.of(type, name).label === label);
  }

  /** Whether the comment of any of these relations and permissions, given as `type#name`, has an `If not:`. */
  anyHasAbsence(members: Iterable<string>): boolean {
    return [...members].some((member) => this.of(...(member.split('#') as [string, string])).absence);
  }

  /** The types that make up a two-part id, if the definition's comment spells it as `type:<first>/<second>`. */
  partsOf(type: string): string[] {
    const comment = this.shape.model.definitions.get(type)?.comment ?? '';
    return /:<(\w+)>\/<(\w+)>/.exec(comment)?.slice(1) ?? [];
  }

  private phraseFromName(type: string, name: string): string {
    if (this.shape.isState(type, name)) return `${nounOf(type)} is marked ${name}`;
    return this.shape.expression(type, name)
      ? `someone with ${name} on ${nounOf(type)}`
      : `${name.replaceAll('_', ' ')} of ${nounOf(type)}`;
  }
}
