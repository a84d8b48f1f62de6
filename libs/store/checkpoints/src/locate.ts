import type { Sql } from '#libs/infra/database';
import { splitRef } from '#libs/shared/kernel';
import { type Revision, type SpiceDb, SpiceDbRefusal, splitTuple, type Tuple } from '#libs/infra/spicedb';
import { type Cursor, CURSOR_TYPE, isImportMarker, parseCursor, START } from './cursor.js';

/** What SpiceDB says about a tenant right now. */
export type Location =
  | { readonly kind: 'absent' }
  | { readonly kind: 'found'; readonly cursor: Cursor; readonly revision: Revision }
  /** Filled from some other log, or tampered with: nothing there can be trusted. */
  | { readonly kind: 'foreign'; readonly tuple: Tuple };

async function isOfThisLog(sql: Sql, tenant: string, { position, batch }: Cursor): Promise<boolean> {
  if (position === 0) return batch === START.batch;
  const [event] = await sql.query<{ batch: string }>('SELECT batch FROM events WHERE tenant = $1 AND position = $2', [
    tenant,
    position,
  ]);
  return event?.batch === batch;
}

export async function locate(sql: Sql, spicedb: SpiceDb, tenant: string): Promise<Location> {
  for await (const { tuples, revision } of spicedb.read({ type: CURSOR_TYPE, id: tenant })) {
    const [tuple = ''] = tuples;
    const cursor = tuples.length === 1 ? parseCursor(splitRef(splitTuple(tuple).subject).id) : undefined;
    return cursor && (await isOfThisLog(sql, tenant, cursor))
      ? { kind: 'found', cursor, revision }
      : { kind: 'foreign', tuple };
  }
  return { kind: 'absent' };
}

/** Every tenant's cursor, or one tenant's, as SpiceDB has it, whichever log it came from. */
export async function heldCursors(spicedb: SpiceDb, tenant?: string): Promise<Map<string, Cursor | undefined>> {
  const held = new Map<string, Cursor | undefined>();
  try {
    for await (const { tuples } of spicedb.read({ type: CURSOR_TYPE, id: tenant })) {
      for (const { resource, subject } of tuples.filter((it) => !isImportMarker(it)).map(splitTuple)) {
        held.set(splitRef(resource).id, parseCursor(splitRef(subject).id));
      }
    }
  } catch (error) {
    if (!(error instanceof SpiceDbRefusal && error.isMissingSchema)) throw error;
  }
  return held;
}
