import type { FactData } from './event.js';
import { type AnyFact, Fact } from './fact.js';
import type { DataOf, Fields, FieldType } from './fields.js';
import type { Relationship } from './relationship.js';
import type { State } from './state.js';

/** How facts of one kind support a derived fact: each names the derived facts that it counts toward. */
export interface Support<T = FactData> {
  readonly source: AnyFact;
  readonly counts: (data: FactData, state: State) => T[] | Promise<T[]>;
  /** All that it can ever count toward, for reads that must know what a start or an end may change. */
  readonly mayCount: (data: FactData) => PossibleCount<T>[];
}

/** Stands for an id that depends on the tenant's state. No real id holds a control character. */
export const UNKNOWN_ID = '\x00';

export interface PossibleCount<T> {
  readonly data: T;
  /** The one subject to whom it can make a difference. */
  readonly onlyFor?: string;
}

/** A derived fact that stands while at least one other fact supports it. It spares checks a long walk. */
export interface DerivedFact {
  readonly fact: AnyFact;
  readonly supports: readonly Support[];
}

/** For a fact that names its derived facts itself. `onlyFor` narrows who can notice when one of them comes or goes. */
export function supportedBy<D extends FactData, K extends keyof D, E extends string, T>(
  source: Fact<D, K, E>,
  counts: (data: D) => T[],
  onlyFor?: (data: D) => string,
): Support<T> {
  return {
    source: source as unknown as AnyFact,
    counts: (data) => counts(data as D),
    mayCount: (data) => counts(data as D).map((it) => ({ data: it, onlyFor: onlyFor?.(data as D) })),
  };
}

/** For a fact whose derived facts depend on others. `mayCount` gives them with `UNKNOWN_ID` for what it cannot know. */
export function supportedThrough<D extends FactData, K extends keyof D, E extends string, T>(
  source: Fact<D, K, E>,
  counts: (data: D, state: State) => Promise<T[]>,
  mayCount: (data: D) => T[],
): Support<T> {
  return {
    source: source as unknown as AnyFact,
    counts: (data, state) => counts(data as D, state),
    mayCount: (data) => mayCount(data as D).map((it) => ({ data: it })),
  };
}

const count: FieldType<number> = {
  wire: 'string',
  description: 'how many facts support it',
  samples: [1],
  validators: [],
  normalize: (value) => value,
};

export function defineDerivedFact<F extends Fields>(
  fields: F,
  spec: {
    readonly name: string;
    readonly events: { readonly began: string; readonly ended: string };
    readonly supports: readonly Support<DataOf<F>>[];
    readonly relationships: (data: DataOf<F>, tenant: string) => Relationship[];
  },
): DerivedFact {
  // A derived fact ends by its count alone, so deleting a thing must not find it: its fields name nothing.
  const unindexed = Object.entries(fields).map(([name, field]) => [name, { ...field, names: undefined }] as const);
  const fact = new Fact<FactData, string>(
    { ...Object.fromEntries(unindexed), count },
    {
      name: spec.name,
      key: Object.keys(fields),
      events: spec.events,
      relationships: (data, tenant) => spec.relationships(data as DataOf<F>, tenant),
    },
  );
  return { fact, supports: spec.supports };
}
