import { MAPPING_VERSION } from '#libs/policy/bundled';
import { ref } from '#libs/shared/kernel';
import { type Check, joinTuple, type Tuple } from '#libs/infra/spicedb';

/** Drift is being put right in several writes, and this part of the run's stored repair comes next. */
export interface RepairState {
  readonly run: string;
  readonly part: number;
}

/** The bulk import of this name may have added relationships of the events after the cursor. */
export type ImportState = `importing-${string}`;

/** How much of a tenant's log SpiceDB holds. It is itself a relationship, moved by every write. */
export interface Cursor {
  /** The last event that is wholly applied. */
  readonly position: number;
  /** That event's batch id, which tells this log from another with the same positions. */
  readonly batch: string;
  /** The version of the mapping that made the relationships. Only this release's may be read. */
  readonly mapping: number;
  /**
   * `settled`: the position ends a batch, so this state may be read. `sweeping`: all of the tenant's
   * relationships are being deleted. A number: in mid-batch, with that many updates of the next event applied.
   */
  readonly state: 'settled' | 'sweeping' | number | RepairState | ImportState;
}

export const START: Cursor = { position: 0, batch: 'start', mapping: MAPPING_VERSION, state: 'settled' };
export const CURSOR_TYPE = 'projection';
/** The object of that type which holds the markers of imports. No tenant's name begins with an underscore. */
const IMPORTS_ID = '_imports';

const CURSOR =
  /^(\d{1,15})\/([\w-]+)\/(settled|sweeping|importing-[\da-f-]{36}|\d+|repairing\/([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})\/(\d{1,9}))(?:\/mapping-(\d{1,9}))?$/;

/** Release 1.0.0 wrote no mapping into its cursors, so none means version 1. */
export function formatCursor({ position, batch, state, mapping }: Cursor): string {
  const stateText = typeof state === 'object' ? `repairing/${state.run}/${state.part}` : state;
  return `${position}/${batch}/${stateText}${mapping > 1 ? `/mapping-${mapping}` : ''}`;
}

export function parseCursor(text: string): Cursor | undefined {
  const [, position, batch, state, run, part, mapping = 1] = CURSOR.exec(text) ?? [];
  if (!batch) return undefined;
  const place = { position: Number(position), batch, mapping: Number(mapping) };
  if (run) return { ...place, state: { run, part: Number(part) } };
  return { ...place, state: state === 'settled' || state === 'sweeping' || isImport(state) ? state : Number(state) };
}

export function hasOwnMapping(cursor: Cursor | undefined): boolean {
  return cursor?.mapping === MAPPING_VERSION;
}

export function isRepairing(cursor: Cursor | undefined): boolean {
  return typeof cursor?.state === 'object';
}

export function isImport(state: unknown): state is ImportState {
  return typeof state === 'string' && state.startsWith('importing-');
}

/** The relationship that an import ends with. While it exists, that import cannot happen. */
export function importMarker(state: ImportState): Tuple {
  return tupleOf(cursorCheck(IMPORTS_ID, state));
}

export function isImportMarker(tuple: Tuple): boolean {
  return tuple.startsWith(importMarker('importing-'));
}

/** The check that is allowed exactly where the tenant's cursor is this one. */
export function cursorCheck(tenant: string, cursor: string): Check {
  return { resource: ref(CURSOR_TYPE, tenant), permission: 'cursor', subject: ref('log_position', cursor) };
}

export function cursorTuple(tenant: string, cursor: Cursor): Tuple {
  return tupleOf(cursorCheck(tenant, formatCursor(cursor)));
}

function tupleOf({ resource, permission, subject }: Check): Tuple {
  return joinTuple({ resource, relation: permission, subject, subjectRelation: '' });
}
