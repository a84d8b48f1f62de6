import type { FactData } from './event.js';
import { type AnyFact, Fact } from './fact.js';
import type { DataOf, Fields, FieldType } from './fields.js';
import type { Relationship } from './relationship.js';
import type { State } from './state.js';

/** How facts of one kind support a derived fact: each names the derived facts that it counts toward. */
export interface Support<T = FactData> {
  readonly source: AnyFact;
  readonly counts: (data: FactData, state: State) => T[] | Promise<T[]>;
}

/** A derived fact that stands while at least one other fact supports it. It spares checks a long walk. */
export interface DerivedFact {
  readonly fact: AnyFact;
  readonly supports: readonly Support[];
}

export function supportedBy<D extends FactData, K extends keyof D, E extends string, T>(
  source: Fact<D, K, E>,
  counts: (data: D, state: State) => T[] | Promise<T[]>,
): Support<T> {
  return { source: source as unknown as AnyFact, counts: (data, state) => counts(data as D, state) };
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
