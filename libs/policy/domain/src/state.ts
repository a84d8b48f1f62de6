import type { FactData } from './event.js';
import type { AnyFact, Fact } from './fact.js';
import type { SchemaTypes } from './schema-types.js';

/** A tenant's facts as a decision sees them, the earlier commands of its batch included. */
export interface State {
  /** Nothing was ever recorded here. */
  readonly pristine: boolean;
  exists(reference: string): Promise<boolean>;
  get<D extends FactData, K extends keyof D, E extends string>(
    fact: Fact<D, K, E>,
    key: NoInfer<Pick<D, K>>,
  ): Promise<D | undefined>;
  /** Like `get`, but NOT_FOUND if there is none. */
  require<D extends FactData, K extends keyof D, E extends string>(
    fact: Fact<D, K, E>,
    key: NoInfer<Pick<D, K>>,
  ): Promise<D>;
  /** The data of the fact with this key, whatever its kind. */
  withKey(key: string): Promise<FactData | undefined>;
  /** The `source` of the event that last wrote the fact with this key. */
  sourceOf(key: string): Promise<string | undefined>;
  /** The facts of one kind that refer to a `type:id`. */
  find<D extends FactData, K extends keyof D, E extends string>(fact: Fact<D, K, E>, reference: string): Promise<D[]>;
  /** The facts of every kind that refer to a `type:id`. */
  findAll(reference: string): Promise<FoundFact[]>;
}

export interface FoundFact {
  readonly fact: AnyFact;
  readonly data: FactData;
}

export interface StoredFact {
  readonly key: string;
  readonly name: string;
  readonly data: FactData;
}

/** A tenant's facts as they stood before the batch. */
export interface FactSource {
  readonly empty: boolean;
  get(key: string): Promise<StoredFact | undefined>;
  /** The facts that refer to a `type:id`: of one kind, or of all. */
  find(reference: string, name?: string): Promise<readonly StoredFact[]>;
  /** The `source` of the event that last wrote a fact. It may be left out where no batch has a source. */
  sourceOf?(key: string): Promise<string | undefined>;
}

/** All that a decision may know besides its own fields. */
export interface Context {
  readonly tenant: string;
  /** `user:<id>` or `system_admin:<id>`; undefined for a system of record. */
  readonly actor: string | undefined;
  /** The system that the batch says it speaks for. Claims belong to it. */
  readonly source: string | undefined;
  /** The time of the batch, as `toISOString` writes it. */
  readonly now: string;
  readonly state: State;
  /** The types of the schema in force. */
  readonly types: SchemaTypes;
}
