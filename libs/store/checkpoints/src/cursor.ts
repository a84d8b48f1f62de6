import { ref } from '#libs/shared/kernel';
import { type Check, joinTuple, type Tuple } from '#libs/infra/spicedb';

/** Drift is being put right in several writes, and this part of the run's stored repair comes next. */
export interface RepairState {
  readonly run: string;
  readonly part: number;
}

/** How much of a tenant's log SpiceDB holds. It is itself a relationship, moved by every write. */
export interface Cursor {
  /** The last event that is wholly applied. */
  readonly position: number;
  /** That event's batch id, which tells this log from another with the same positions. */
  readonly mark: string;
  /**
   * `settled`: the position ends a batch, so this state may be read. `sweeping`: all of the tenant's
   * relationships are being deleted. A number: in mid-batch, with that many updates of the next event applied.
   */
  readonly state: 'settled' | 'sweeping' | number | RepairState;
}

export const START: Cursor = { position: 0, mark: 'start', state: 'settled' };
export const CURSOR_TYPE = 'projection';

const CURSOR =
  /^(\d{1,15})\/([\w-]+)\/(settled|sweeping|\d+|repairing\/([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})\/(\d{1,9}))$/;

export function formatCursor({ position, mark, state }: Cursor): string {
  return `${position}/${mark}/${typeof state === 'object' ? `repairing/${state.run}/${state.part}` : state}`;
}

export function parseCursor(text: string): Cursor | undefined {
  const [, position, mark, state, run, part] = CURSOR.exec(text) ?? [];
  if (!mark) return undefined;
  if (run) return { position: Number(position), mark, state: { run, part: Number(part) } };
  return {
    position: Number(position),
    mark,
    state: state === 'settled' || state === 'sweeping' ? state : Number(state),
  };
}

export function isRepairing(cursor: Cursor | undefined): boolean {
  return typeof cursor?.state === 'object';
}

/** The check that is allowed exactly where the tenant's cursor is this one. */
export function cursorCheck(tenant: string, cursor: string): Check {
  return { resource: ref(CURSOR_TYPE, tenant), permission: 'cursor', subject: ref('log_position', cursor) };
}

export function cursorTuple(tenant: string, cursor: Cursor): Tuple {
  const { resource, permission, subject } = cursorCheck(tenant, formatCursor(cursor));
  return joinTuple({ resource, relation: permission, subject, subjectRelation: '' });
}
