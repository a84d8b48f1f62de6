import type { Body } from '#libs/admin/backup-format';
import { lockNamed, type Transaction } from '#libs/infra/database';
import { refused } from '#libs/shared/kernel';
import type { Origin } from '#libs/store/event-log';
import { FIRST_EDITION, formatProblem, restoreHistory, type SchemaStore, sourceOf, upgrade } from '#libs/store/schema';

const SCHEMA_KEPT = 'the schema in force here was kept, and the backup was made under another: answers may differ';
const MISFIT = "the backup's extension does not fit this release, so it lies over the bundled schema of its time";

export interface SchemaRestoreOptions {
  /** This installation has never had a tenant. */
  readonly unused: boolean;
  /** The backup's schema may be stricter than the one here, so restoring its tenants under another needs this. */
  readonly keep: boolean;
  readonly origin: Origin;
}

export interface SchemaOutcome {
  /** The backup's applied schema is in force. */
  readonly restored: boolean;
  /** The backup's versions are all in this installation's history. */
  readonly hasHistory: boolean;
  readonly warnings: string[];
}

/** Settles which schema is in force after a restore, and adds the backup's versions to the history. */
export async function restoreSchemas(
  sql: Transaction,
  schemas: SchemaStore,
  versions: readonly Body<'schema'>[],
  { unused, keep, origin }: SchemaRestoreOptions,
): Promise<SchemaOutcome> {
  const theirs = versions.map((it) => ({ ...it, edition: it.edition ?? FIRST_EDITION, time: new Date(it.time) }));
  const last = theirs.at(-1);
  if (!last) return { restored: false, hasHistory: false, warnings: [] };
  await lockNamed(sql, 'schema');
  const ours = await schemas.inForce(sql);
  const [theyApplied, weApplied] = [last.origin !== 'bundled', ours.origin !== 'bundled'];
  const same = sourceOf(last) === sourceOf(ours) || (!theyApplied && !weApplied);
  if (same || keep || !theyApplied) {
    await schemas.takeOverData(sql, last, origin.key);
    const hasHistory = await restoreHistory(sql, { theirs, ours, next: ours, unused }, origin);
    return { restored: false, hasHistory, warnings: same ? [] : [SCHEMA_KEPT] };
  }
  if (!unused || weApplied) {
    throw refused(
      'the backup was made under an applied schema or extension, which would replace the one in use here, so nothing was restored; add --keep-schema to restore under this one',
    );
  }
  const { next, misfits } = upgrade(last);
  const hasHistory = await restoreHistory(sql, { theirs, ours, next, unused }, origin);
  await schemas.installRestored(sql, next);
  const warnings = misfits.slice(0, 1).map((it) => `${MISFIT}: ${formatProblem('extension', it)}`);
  return { restored: true, hasHistory, warnings };
}
