import { BUNDLED_EDITION, bundledSchema, FIRST_EDITION, hashOfSchema } from './bundled.js';
import type { Composition } from './compose/composition.js';
import { composeExtension } from './compose/extension.js';
import { composeWhole } from './compose/whole.js';
import { semanticProblems } from './problems/semantics.js';
import { blocking, type Problem } from './problems/problem.js';

/** A schema as it is stored, or about to be. */
export interface SchemaVersion {
  /** The composed text, which SpiceDB holds. */
  readonly text: string;
  /**
   * `bundled` came with a release. `extended` is an author's extension over a bundled schema. `applied` is an
   * author's whole schema, which no release replaces.
   */
  readonly origin: 'bundled' | 'extended' | 'applied';
  /** The file that `text` was composed from: the extension, or the whole schema. Absent where it is `text` itself. */
  readonly source?: string | null;
  /** Of the bundled schema that the extension lies over, or that was current when the whole schema was applied. */
  readonly bundledHash: string;
  /** The BUNDLED_EDITION of the release that composed it. */
  readonly edition: number;
}

export interface StoredSchema extends SchemaVersion {
  readonly version: number;
}

/** A version in the history of an installation's schemas. */
export interface DatedSchema extends StoredSchema {
  /** When it came into force. */
  readonly time: Date;
  /** The id of the key that put it in force. Absent where release 1.0.0 stored it. */
  readonly key?: string | null;
}

/** Stands for the key in a change that a process makes as it starts. */
export const RELEASE_KEY = 'release';

export const sourceOf = ({ source, text }: SchemaVersion): string => source ?? text;

/** A file and its composition, as this release stores them. */
export function versionOf(origin: SchemaVersion['origin'], source: string, text: string): SchemaVersion {
  const bundledHash = hashOfSchema(bundledSchema());
  return { origin, text, source: source === text ? null : source, bundledHash, edition: BUNDLED_EDITION };
}

/** Whether the bundled schema has changed, and an author's schema in force does not have the change. */
export function isBehindBundled(schema: SchemaVersion): boolean {
  if (schema.origin === 'bundled' || schema.edition > BUNDLED_EDITION) return false;
  const bundled = bundledSchema();
  return schema.bundledHash !== hashOfSchema(bundled) && sourceOf(schema) !== bundled;
}

/** A schema as it is, but for the relations that this release writes and it lacks. */
export function withWrittenRelations(schema: SchemaVersion): SchemaVersion {
  const { text } = composeWhole(schema.text, schema.edition === FIRST_EDITION ? 'first edition' : 'in force').model;
  const { origin, bundledHash } = schema;
  return { ...versionOf(origin, sourceOf(schema), text), bundledHash };
}

export interface Upgrade {
  readonly next: SchemaVersion;
  /** Of the extension over this release's bundled schema, if `next` is that. */
  readonly composition?: Composition;
  /** Why the extension does not fit this release's bundled schema, if it does not. */
  readonly misfits: readonly Problem[];
}

/** What this release makes of a schema that it finds in force or in a backup. A later release's stays as it is. */
export function upgrade(schema: SchemaVersion | undefined): Upgrade {
  const bundled = bundledSchema();
  if (schema && schema.edition > BUNDLED_EDITION) return { next: schema, misfits: [] };
  if (!schema || schema.origin === 'bundled')
    return { next: versionOf('bundled', bundled, composeWhole(bundled).model.text), misfits: [] };
  if (schema.origin === 'applied') return { next: withWrittenRelations(schema), misfits: [] };
  const composition = composeExtension(sourceOf(schema), bundled);
  const misfits = blocking(semanticProblems(composition), true);
  if (misfits.length > 0) return { next: withWrittenRelations(schema), misfits };
  return { next: versionOf('extended', sourceOf(schema), composition.model.text), composition, misfits };
}
