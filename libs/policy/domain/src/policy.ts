import { entry, invalid, isRecord, located, quote, suggest } from '#libs/shared/kernel';
import { administered, isAdministration } from './administration.js';
import type { Area } from './area.js';
import { CommandType, DomainCommand } from './command.js';
import type { DomainEvent, FactData, Transition } from './event.js';
import { type AnyFact, type Change, Fact, INDEX_ONLY } from './fact.js';
import type { Relationship } from './relationship.js';
import type { SchemaTypes } from './schema-types.js';
import type { Support } from './derived-fact.js';

/** One fact before and after an event. A side is undefined where the fact does not stand. */
export interface Effect {
  readonly fact: AnyFact;
  readonly key: string;
  readonly before?: FactData;
  readonly after?: FactData;
}

function register<V>(map: Map<string, V>, name: string, value: V): void {
  if (map.has(name)) throw new Error(`${name} is declared twice`);
  map.set(name, value);
}

/** All areas together: the commands that exist, and what each event means. */
export class Policy {
  readonly commands = new Map<string, CommandType>();
  readonly facts = new Map<string, AnyFact>();
  /** The fact that each event type is about. */
  readonly events = new Map<string, AnyFact>();
  private readonly supports = new Map<AnyFact, { derivedFact: AnyFact; support: Support }[]>();

  constructor(readonly areas: readonly Area[]) {
    for (const area of areas) {
      for (const type of Policy.commandsOf(area)) register(this.commands, type.name, type);
      for (const fact of Policy.factsOf(area)) {
        register(this.facts, fact.name, fact);
        const { began, changed = [], ended, otherEndings = [] } = fact.spec.events;
        for (const event of [began, ...changed, ...(ended ? [ended] : []), ...otherEndings])
          register(this.events, event, fact);
      }
      for (const { fact, supports } of area.derivedFacts ?? []) {
        for (const support of supports)
          entry(this.supports, support.source, () => []).push({ derivedFact: fact, support });
      }
    }
    for (const { name, event } of this.commands.values()) {
      if (!this.events.has(event)) throw new Error(`${name} records ${event}, which no fact declares`);
    }
  }

  static commandsOf(area: Area): CommandType[] {
    return exportsOf(area)
      .filter((value): value is object => typeof value === 'function' && value.prototype instanceof DomainCommand)
      .map((target) => CommandType.of(target));
  }

  static factsOf(area: Area): AnyFact[] {
    const declared = exportsOf(area).filter((value): value is AnyFact => value instanceof Fact);
    return [...declared, ...(area.derivedFacts ?? []).map((derivedFact) => derivedFact.fact)];
  }

  /** Reads `{ type, ...fields }`. `where` names the command in errors. */
  parseCommand(input: unknown, where: string): DomainCommand {
    if (!isRecord(input) || typeof input.type !== 'string') {
      throw invalid(`${where}: a command is an object with a type, such as {"type": "RegisterUser", "user": "ada"}`);
    }
    const { type: name, ...fields } = input;
    const type = this.commands.get(name);
    if (!type) throw invalid(`${where}: unknown type ${quote(name)}; ${suggest(name, this.commands.keys())}`);
    try {
      return type.parse(fields);
    } catch (error) {
      throw located(`${where} (${name})`, error);
    }
  }

  factNamed(name: string): AnyFact {
    const fact = this.facts.get(name);
    if (!fact) throw new Error(`unknown fact ${quote(name)}: was it stored by a later release?`);
    return fact;
  }

  derivedFactsOver(fact: AnyFact): readonly { derivedFact: AnyFact; support: Support }[] {
    return this.supports.get(fact) ?? [];
  }

  following(event: string): Change[] {
    return this.areas.flatMap((area) => area.follows?.[event] ?? []);
  }

  followingCreation(reference: string, types: SchemaTypes): Change[] {
    return this.areas.flatMap((area) => area.onCreated?.(reference, types) ?? []);
  }

  /** What an event does to facts: its own first, then the derived ones. */
  effectsOf(event: DomainEvent): Effect[] {
    if (isAdministration(event)) return [];
    return [event, ...(event.derived ?? [])].map((transition) => this.effectOf(transition));
  }

  endsTenant(event: Transition): boolean {
    const spec = this.events.get(event.type)?.spec;
    return spec?.endsTenant === true && spec.events.ended === event.type;
  }

  /** The relationships of the facts before and after an event. Those in both are unchanged. */
  relationshipsOf(event: DomainEvent, tenant: string): { before: Relationship[]; after: Relationship[] } {
    const effects = this.effectsOf(event);
    const side = (name: 'before' | 'after'): Relationship[] =>
      effects.flatMap(({ fact, [name]: data }) => (data ? fact.spec.relationships(data, tenant) : []));
    return { before: side('before'), after: side('after') };
  }

  /** Every `type:id` that an event is about, for the audit trail. */
  mentionsOf(event: DomainEvent): string[] {
    if (isAdministration(event)) return administered(event);
    const { fact, key, before, after } = this.effectOf(event);
    const sides = fact.spec.neverStands ? [event.data] : [before, after];
    const referred = sides.flatMap((data) => (data ? fact.refsOf(data) : []));
    return [...new Set(fact.spec.is ? [key, ...referred] : referred)].filter((it) => !it.startsWith(INDEX_ONLY));
  }

  isPairType(type: string): boolean {
    return this.areas.some((area) => area.pairTypes?.includes(type));
  }

  aliasOf(type: string, permission: string): string | undefined {
    return this.areas.map((area) => area.alias?.(type, permission)).find((name) => name !== undefined);
  }

  effectOf({ type, data, previous }: Transition): Effect {
    const fact = this.events.get(type);
    if (!fact) throw new Error(`unknown event ${quote(type)}: was it recorded by a later release?`);
    const key = fact.keyOf(data);
    if (fact.spec.neverStands) return { fact, key };
    return fact.isEndedBy(type)
      ? { fact, key, before: previous ?? data }
      : { fact, key, before: previous, after: data };
  }
}

function exportsOf(area: Area): unknown[] {
  return area.exports.flatMap((module): unknown[] => Object.values(module));
}
