import { hasCode, messageOf } from '#libs/shared/kernel';
import type { Log } from '#libs/shared/runtime';
import { BUNDLED_EDITION, BUNDLED_SCHEMA_FILE, bundledSchema, hashOfSchema } from './bundled.js';
import { modelOf } from './model.js';
import { missingDeclarations } from './needs.js';
import { validateBundled } from './problems/bundled.js';
import { objectionProblem } from './problems/semantics.js';
import { formatProblem, type Problem } from './problems/problem.js';
import {
  isBehindBundled,
  RELEASE_KEY,
  type SchemaVersion,
  type StoredSchema,
  upgrade,
  withWrittenRelations,
} from './versions.js';

/** The part of the schema store that a start needs. */
interface Store {
  current(): Promise<StoredSchema | undefined>;
  replace(before: StoredSchema | undefined, next: SchemaVersion, key: string): Promise<boolean>;
  reinstall(): Promise<void>;
}

/** False if another process changed the schema first. */
async function putInForce(store: Store, stored: StoredSchema | undefined, next: SchemaVersion): Promise<boolean> {
  if (stored?.text !== next.text || stored.bundledHash !== next.bundledHash)
    return store.replace(stored, next, RELEASE_KEY);
  await store.reinstall();
  return true;
}

function report(log: Log, schema: SchemaVersion, misfits: readonly Problem[]): void {
  for (const problem of misfits) {
    const message =
      "the extension does not fit this release's bundled schema, so the schema in force stays; mend it and apply it";
    log.error(message, formatProblem('extension', problem));
  }
  if (schema.edition > BUNDLED_EDITION) log.warn("the schema in force is a later release's, and stays");
  if (schema.origin !== 'applied') return;
  if (isBehindBundled(schema))
    log.warn('the bundled schema has changed, but an applied one stays in force; see `hallpass schema diff`');
  for (const { message } of missingDeclarations(modelOf(schema.text)))
    log.error('the schema in force lacks what this release needs; apply one that has it', message);
}

/** Brings the schema in force up to this release, and writes it to SpiceDB. Every process does so when it starts. */
export async function adopt(store: Store, log: Log): Promise<void> {
  const bundled = bundledSchema();
  const stored = await store.current();
  const followsBundled = !stored || (stored.origin !== 'applied' && stored.edition <= BUNDLED_EDITION);
  if (followsBundled && stored?.bundledHash !== hashOfSchema(bundled)) {
    for (const warning of validateBundled(BUNDLED_SCHEMA_FILE, bundled))
      log.warn('the schema has a warning', { warning });
  }
  const upgraded = upgrade(stored);
  let { next, misfits } = upgraded;
  let done: boolean;
  try {
    done = await putInForce(store, stored, next);
  } catch (error) {
    // Only now does it show whether SpiceDB takes the extension over the new bundled schema, and the data fits both.
    if (!stored || !upgraded.composition || !hasCode(error, 'FAILED_PRECONDITION')) throw error;
    [next, misfits] = [withWrittenRelations(stored), [objectionProblem(messageOf(error), upgraded.composition)]];
    done = await putInForce(store, stored, next);
  }
  return done ? report(log, next, misfits) : adopt(store, log);
}
