import { invalid, quote } from '#libs/kernel';

/** A place in a log. A token says nothing about SpiceDB, so it outlives restarts and replays. */
export interface LogPosition {
  readonly tenant: string;
  readonly position: number;
}

export function encodeToken({ tenant, position }: LogPosition): string {
  return Buffer.from(`1:${tenant}:${position}`).toString('base64url');
}

export function decodeToken(field: string, token: string): LogPosition {
  const [, tenant, position] = /^1:([\w-]{1,63}):(\d{1,15})$/.exec(Buffer.from(token, 'base64url').toString()) ?? [];
  if (!tenant) throw invalid(`${field} ${quote(token)} is not a token; pass one that Execute returned, unchanged`);
  return { tenant, position: Number(position) };
}
