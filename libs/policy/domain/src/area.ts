import type { FactData } from './event.js';
import type { Change } from './fact.js';
import type { SchemaTypes } from './schema-types.js';
import type { DerivedFact } from './derived-fact.js';

/** What a command does to access. The inbox never holds back one that only takes access away. */
export interface AccessChange {
  /** `end` ends a fact, `restrict` takes access away while the fact stands, and `lift` undoes a restriction. */
  readonly kind: 'end' | 'restrict' | 'lift';
  /** The key of the fact in question, if it is not the one that the command's event and fields name. */
  readonly fact?: string;
  /** For an `end` that hands what it takes to another user: those whose revocations it must not overtake. */
  readonly movesBetween?: readonly string[];
}

/** One part of the policy. */
export interface Area {
  readonly name: string;
  /** The area's modules, whole (`import * as`): every fact and command class that they export is taken. */
  readonly exports: readonly object[];
  readonly derivedFacts?: readonly DerivedFact[];
  /** Changes that the area adds to an event of another, by the event's type. */
  readonly follows?: Readonly<Record<string, readonly Change[]>>;
  /** Changes that the area adds when a thing of any area is created, given its `type:id`. */
  readonly onCreated?: (reference: string, types: SchemaTypes) => Change[];
  /**
   * By a command's event, for those where the event does not tell: otherwise a fact's `ended` revokes, its `began`
   * grants, and a change may do either. The fields have not been validated.
   */
  readonly accessChanges?: Readonly<Record<string, (fields: FactData) => AccessChange | undefined>>;
  /** Resource types whose id is `<id>/<id>`. */
  readonly pairTypes?: readonly string[];
  /** Other spellings of a permission: the schema's name for it, or undefined if it is not one. */
  readonly alias?: (type: string, permission: string) => string | undefined;
}
