import { invalid, quote, unwrapToken, wrapToken } from '#libs/shared/kernel';

/** A place in a log. A token says nothing about SpiceDB, so it outlives restarts and replays. */
export interface LogPosition {
  readonly tenant: string;
  readonly position: number;
}

export function encodeToken({ tenant, position }: LogPosition): string {
  return wrapToken(`${tenant}:${position}`);
}

export function decodeToken(field: string, token: string): LogPosition {
  const [, tenant, position] = /^([\w-]{1,63}):(\d{1,15})$/.exec(unwrapToken(field, token)) ?? [];
  if (!tenant) throw invalid(`${field} ${quote(token)} is not a token; pass one that Execute returned, unchanged`);
  return { tenant, position: Number(position) };
}
