import { ref } from '#libs/kernel';
import { type Check, joinTuple, type Tuple } from '#libs/spicedb';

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
  readonly state: 'settled' | 'sweeping' | number;
}

export const START: Cursor = { position: 0, mark: 'start', state: 'settled' };
export const CURSOR_TYPE = 'projection';

export function formatCursor({ position, mark, state }: Cursor): string {
  return `${position}/${mark}/${state}`;
}

export function parseCursor(text: string): Cursor | undefined {
  const [, position, mark, state] = /^(\d{1,15})\/([\w-]+)\/(settled|sweeping|\d+)$/.exec(text) ?? [];
  if (!mark) return undefined;
  return {
    position: Number(position),
    mark,
    state: state === 'settled' || state === 'sweeping' ? state : Number(state),
  };
}

/** The check that is allowed exactly where the tenant's cursor is this one. */
export function cursorCheck(tenant: string, cursor: string): Check {
  return { resource: ref(CURSOR_TYPE, tenant), permission: 'cursor', subject: ref('log_position', cursor) };
}

export function cursorTuple(tenant: string, cursor: Cursor): Tuple {
  const { resource, permission, subject } = cursorCheck(tenant, formatCursor(cursor));
  return joinTuple({ resource, relation: permission, subject, subjectRelation: '' });
}
