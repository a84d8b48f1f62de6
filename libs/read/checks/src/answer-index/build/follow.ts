import type { Database, Sql } from '#libs/infra/database';
import { decodeRef, decodeRelationship, updatesOf } from '#libs/infra/spicedb';
import { policy } from '#libs/policy/bundled';
import { holdsPseudonym } from '#libs/policy/domain';
import {
  type Change,
  deleteIndex,
  enumerate,
  type IndexedPermission,
  type Lease,
  moveIndexHead,
  recordChanges,
  removePermission,
  restartPermission,
  type TakenLease,
  underLease,
  wantedPermissions,
} from '#libs/store/answer-index';
import { parseCursor } from '#libs/store/checkpoints';
import { pagesOfEvents, readEvents, readHead, resourcesOfType } from '#libs/store/event-log';
import { positionOf, type Snapshot } from '../../snapshot.js';
import { definitionOf } from '../definitions.js';
import { ChangeFinder } from './changes.js';

/** Further behind than this, the index is built anew. */
const MAX_EVENTS_TO_FOLLOW = 200_000;

type Changes = ReadonlyMap<IndexedPermission, Change[] | 'all'>;

/** Undefined if the events since the index's head cannot tell: the log is another, an erasure has rewritten them, or the tenant was deleted. */
async function changesSince(
  sql: Sql,
  { position, cursor }: TakenLease,
  snapshot: Snapshot,
  permissions: readonly IndexedPermission[],
): Promise<Changes | undefined> {
  const [{ tenant }, upTo] = [snapshot, positionOf(snapshot)];
  if (cursor === null || upTo < position || upTo - position > MAX_EVENTS_TO_FOLLOW) return undefined;
  const [last] = await readEvents(sql, tenant, position - 1, position);
  if (last?.batch !== parseCursor(cursor)?.batch) return undefined;
  const finder = new ChangeFinder(snapshot, permissions);
  let reached = position;
  for await (const events of pagesOfEvents(sql, tenant, position, upTo)) {
    for (const event of events) {
      if (event.position !== ++reached || policy.endsTenant(event)) return undefined;
      for (const { tuple } of updatesOf(policy, tenant, event)) {
        const relationship = decodeRelationship(tenant, tuple);
        if (!relationship || holdsPseudonym(tuple)) return undefined;
        finder.add(relationship);
      }
    }
  }
  return reached === upTo ? finder.find() : undefined;
}

/**
 * Moves a tenant's index to a snapshot, and to its schema. In one transaction, it marks what the events in between can
 * have changed. False if the tenant has been deleted, and its index with it.
 */
export async function follow(database: Database, lease: TakenLease, snapshot: Snapshot): Promise<boolean> {
  const { tenant, model, provenance } = snapshot;
  const head = { position: positionOf(snapshot), cursor: provenance?.cursor ?? null };
  const permissions = await wantedPermissions(database, tenant);
  const fingerprintOf = (it: IndexedPermission): string | undefined =>
    it.unused ? undefined : definitionOf(model, it)?.fingerprint;
  const kept = permissions.filter((it) => it.fingerprint === fingerprintOf(it));
  const changes = await changesSince(database, lease, snapshot, kept);
  if (!changes && (await readHead(database, tenant))?.deleted) {
    await underLease(database, lease, (sql) => deleteIndex(sql, tenant));
    return false;
  }
  await underLease(database, lease, async (sql) => {
    for (const permission of permissions) {
      const fingerprint = fingerprintOf(permission);
      const changed = changes && kept.includes(permission) ? changes.get(permission) : 'all';
      if (fingerprint === undefined) await removePermission(sql, permission);
      else if (changed === 'all') await restartPermission(sql, permission, fingerprint, head.position);
      else if (changed) await recordChanges(sql, permission, changed, head.position);
    }
    await moveIndexHead(sql, tenant, head, lease.schemaVersion);
  });
  return true;
}

/** Gives each resource an entry. One that is made after the snapshot gets its own when its events are followed. */
export async function addEntries(
  database: Database,
  lease: Lease,
  snapshot: Snapshot,
  permission: IndexedPermission,
): Promise<void> {
  const { tenant, model } = snapshot;
  const objects = definitionOf(model, permission)?.listable
    ? await resourcesOfType(database, tenant, permission.type)
    : [];
  const resources = objects.flatMap((object) => decodeRef(tenant, object) ?? []);
  await underLease(database, lease, (sql) => enumerate(sql, permission, resources, positionOf(snapshot)));
}
