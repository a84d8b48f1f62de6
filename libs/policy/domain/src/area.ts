import type { Change } from './fact.js';
import type { SchemaTypes } from './schema-types.js';
import type { DerivedFact } from './derived-fact.js';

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
  /** Resource types whose id is `<id>/<id>`. */
  readonly pairTypes?: readonly string[];
  /** Other spellings of a permission: the schema's name for it, or undefined if it is not one. */
  readonly alias?: (type: string, permission: string) => string | undefined;
}
