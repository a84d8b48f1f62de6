import type { Relationship } from '#libs/policy/domain';
import { ref, splitPairId, splitRef } from '#libs/shared/kernel';
import { typeOf } from '../reasons/evidence.js';
import type { Gate } from '../reasons/gates.js';
import type { SchemaShape } from '../reasons/schema-shape.js';
import { type DocComments, nounOf } from './doc-comments.js';
import { insteadOf, negated, together } from './grammar.js';

/** Puts the caller's ids into the schema's comments. */
export class Wording {
  constructor(
    readonly shape: SchemaShape,
    private readonly comments: DocComments,
    /** As the caller wrote it: all guests are checked as one, but each is answered by name. */
    readonly subject: string,
    readonly tenant: string,
  ) {}

  /** "an owner or a coach of course:algebra". Relations whose comments end alike are said together. */
  phrases(object: string, relations: readonly string[], conjunction: 'and' | 'or'): string[] {
    const byEnding = new Map<string, string[]>();
    for (const relation of relations) {
      const { phrase } = this.comments.of(typeOf(object), relation);
      const ending = /\b(?:of|in) .*/.exec(phrase)?.[0].replace(/\S+_\S+$/, '') ?? phrase;
      byEnding.set(ending, [...(byEnding.get(ending) ?? []), phrase]);
    }
    return [...byEnding.values()].map((phrases) => this.fill(object, together(phrases, conjunction)));
  }

  phrase(object: string, relation: string): string {
    return this.fill(object, this.comments.of(typeOf(object), relation).phrase);
  }

  /** The parts of a two-part id that the relation's comment mentions. */
  alsoNamed(object: string, relation: string): string[] {
    const { phrase } = this.comments.of(typeOf(object), relation);
    return [...this.partsOf(object)].filter(([noun]) => phrase.indexOf(noun) > 0).map(([, part]) => part);
  }

  step({ resource, relation, subject, subjectRelation }: Relationship): string {
    const phrase = this.phrase(resource, relation);
    if (this.shape.isState(typeOf(resource), relation)) return phrase;
    if (subjectRelation) return `anyone who is ${this.phrase(subject, subjectRelation)} is ${phrase}`;
    return `${this.nameOf(subject)} is ${phrase}`;
  }

  /** A step's subject, with the wildcard and the tenant's one guest standing for the subject asked about. */
  nameOf(subject: string): string {
    return subject === ref(typeOf(this.subject), '*') ? this.subject : subject;
  }

  gate({ kind, resource, relation, needs, cause }: Gate): string {
    const type = typeOf(resource);
    if (kind === 'unknown_tenant' || kind === 'unknown_resource') return `${resource} does not exist`;
    if (kind === 'unknown_subject')
      return `${resource} is not ${type === 'user' ? `registered in ${this.tenant}` : 'appointed'}`;
    const { phrase, absence } = this.comments.of(type, relation);
    const fill = (text: string): string => this.fill(resource, text);
    if (needs.length === 0) return kind === 'subject' ? `${this.subject} is ${fill(phrase)}` : fill(phrase);
    const needed = needs.map((name) => this.comments.of(type, name).phrase);
    if (cause) return fill(insteadOf(phrase, needed));
    if (absence && needs.length === 1) return fill(absence);
    if (kind === 'subject') return `${this.subject} is not ${fill(together(needed))}`;
    // What is lacking is either a gate, or any object for an arrow to lead to.
    return this.shape.isState(type, relation) ? fill(negated(together(needed))) : `nothing is ${fill(phrase)}`;
  }

  private partsOf(object: string): Map<string, string> {
    const { type, id } = splitRef(object);
    const ids = splitPairId(id);
    return new Map(
      ids ? this.comments.partsOf(type).map((part, index) => [nounOf(part), ref(part, ids[index] ?? '')]) : [],
    );
  }

  /** Replaces nouns such as "the course" with ids. It makes one pass, so an id that contains such a noun stays as it is. */
  private fill(object: string, text: string): string {
    // In "the tutorial of the enrollment", the first noun describes the relation, and must not be replaced by an id.
    const parts = [...this.partsOf(object)].filter(([noun]) => !text.startsWith(`${noun} of `));
    const names = new Map([...parts, [nounOf(typeOf(object)), object]]);
    const placing = [...names.keys()];
    if (!names.has(nounOf('user'))) names.set(nounOf('user'), this.subject);
    const nouns = [...names.keys()].sort((a, b) => b.length - a.length);
    const filled = text.replace(new RegExp(`\\b(?:${nouns.join('|')})\\b`, 'g'), (noun) => names.get(noun) ?? noun);
    return object === this.tenant || placing.some((noun) => text.includes(noun)) ? filled : `${filled} (${object})`;
  }
}
