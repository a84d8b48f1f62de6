import type { FactData } from './event.js';
import type { DataOf, Fields } from './fields.js';
import type { Relationship } from './relationship.js';

/** Begins a reference that only serves to find facts. It names no thing, and no `type:id` holds a tab. */
export const INDEX_ONLY = '\t';

/** What a decision asks for. The draft turns it into events, or into none if it already holds. */
export interface Change {
  /**
   * `create` refuses an existing fact, `add` leaves it alone, `set` replaces it, `remove` ends it. The others are for a
   * grant, which `data` names.
   */
  readonly action: 'create' | 'add' | 'set' | 'remove' | 'suspend' | 'resume' | 'end' | 'gain';
  readonly fact: AnyFact;
  readonly key: string;
  readonly event: string;
  readonly data?: FactData;
}

export interface FactSpec<D, K extends keyof D, E extends string> {
  /** Stored with the fact, and said in messages. */
  readonly name: string;
  /** The fields that tell one such fact from another. */
  readonly key: readonly K[];
  /** For a thing that other facts can refer to: its `type:id`. Those facts end when it does. */
  readonly is?: (key: Pick<D, K>) => string;
  /** Fields naming things that cannot be deleted while this fact stands. */
  readonly pins?: readonly (keyof D)[];
  /** More `type:id`s to find the fact and its events by, besides those that its fields name. */
  readonly about?: (data: D) => string[];
  /** A standing that the fact ends with, though no field names it, such as a user's right to teach. */
  readonly restsOn?: (data: D) => string | undefined;
  /** The standing that the fact takes away. The command must end what rests on it. */
  readonly withdraws?: (data: D) => string | undefined;
  readonly events: {
    readonly began: string;
    readonly changed?: readonly E[];
    readonly ended?: string;
    /** For a fact that can end in several ways, the events besides `ended`. */
    readonly otherEndings?: readonly string[];
  };
  /** The fact's ending takes the whole tenant with it. */
  readonly endsTenant?: boolean;
  /** Its event only tells the audit trail what happened. No fact stands before or after it. */
  readonly neverStands?: boolean;
  /** Adding it again, as RegisterUser does at every sign-in, does not take it over from an import. */
  readonly addedRoutinely?: boolean;
  /** What SpiceDB holds while the fact stands. No two facts may yield the same relationship. */
  readonly relationships: (data: D, tenant: string) => Relationship[];
}

/** A kind of fact that a tenant's state is made of: a course, a team membership, a role. */
export class Fact<D extends FactData, K extends keyof D = keyof D, E extends string = string> {
  constructor(
    readonly fields: Fields,
    readonly spec: FactSpec<D, K, E>,
  ) {}

  get name(): string {
    return this.spec.name;
  }

  /** Ids hold no control characters, so a tab keeps the parts of a key apart. */
  keyOf(key: Pick<D, K>): string {
    return this.spec.is?.(key) ?? [this.name, ...this.spec.key.map((field) => key[field] ?? '')].join('\t');
  }

  /** The fields that one such fact has, which for some kinds depends on its data. */
  fieldsOf(data: D): Fields;
  fieldsOf(): Fields {
    return this.fields;
  }

  /** Everything the fact refers to, itself aside. */
  refsOf(data: D): string[] {
    const own = this.spec.is?.(data);
    const named = Object.entries(this.fields).map(([name, field]) => field.names?.(data[name]));
    const all = new Set([...named, ...(this.spec.about?.(data) ?? [])]);
    return [...all].filter((reference): reference is string => reference !== undefined && reference !== own);
  }

  /** Whether one of `refsOf` is only there to find the fact by. An own type may have a thing of just that name. */
  isOnlyAbout(data: D, reference: string): boolean {
    return this.spec.about?.(data).includes(reference) ?? false;
  }

  isEndedBy(event: string): boolean {
    return event === this.spec.events.ended || (this.spec.events.otherEndings?.includes(event) ?? false);
  }

  isPinning(data: D, reference: string): boolean {
    return (this.spec.pins ?? []).some((name) => this.fields[name as string]?.names?.(data[name]) === reference);
  }

  /** Every combination of the fields' samples: enough to see each relation that the fact can write. */
  samples(): D[] {
    return Object.entries(this.fields).reduce<FactData[]>(
      (partial, [name, field]) => partial.flatMap((data) => field.samples.map((value) => ({ ...data, [name]: value }))),
      [{}],
    ) as D[];
  }

  create(data: D): Change {
    return this.change('create', data, this.spec.events.began);
  }

  add(data: D): Change {
    return this.change('add', data, this.spec.events.began);
  }

  set(data: D, event?: E): Change {
    return this.change('set', data, event ?? this.spec.events.began);
  }

  remove(key: Pick<D, K>): Change {
    const event = this.spec.events.ended;
    if (!event) throw new Error(`a ${this.name} never ends`);
    return { action: 'remove', fact: this as unknown as AnyFact, key: this.keyOf(key), event };
  }

  private change(action: Change['action'], source: D, event: string): Change {
    const present = Object.keys(this.fields).filter((name) => source[name] !== undefined);
    const data = Object.fromEntries(present.map((name) => [name, source[name]]));
    return { action, fact: this as unknown as AnyFact, key: this.keyOf(source), event, data };
  }
}

export type AnyFact = Fact<FactData, string>;

/** The data of a fact, as in `DataOfFact<typeof Course>`. */
export type DataOfFact<F extends { samples(): unknown[] }> = ReturnType<F['samples']>[number];

export function defineFact<F extends Fields, const K extends keyof DataOf<F>, const E extends string = never>(
  fields: F,
  spec: FactSpec<DataOf<F>, K, E>,
): Fact<DataOf<F>, K, E> {
  return new Fact(fields, spec);
}
