import { HallpassError } from '#libs/shared/kernel';
import { CommandType } from '../command.js';
import type { FactData } from '../event.js';
import { GrantKind } from './grant-kind.js';

export interface IdentifiedGrant {
  readonly kind: GrantKind;
  readonly grant: FactData;
}

/** The id spells the grant out, so it needs no table, and stays the same through a replay or a restore. */
export function grantIdOf(kind: GrantKind, grant: FactData): string {
  return Buffer.from(kind.identityOf(grant)).toString('base64url');
}

/** Undefined unless `grantIdOf` could have given this id. The grant need not exist. */
export function parseGrantId(id: string): IdentifiedGrant | undefined {
  const [name = '', ...values] = Buffer.from(id, 'base64url').toString().split('\t');
  const kind = GrantKind.find(name);
  if (!kind) return undefined;
  const fields = Object.keys(kind.fact.fields).map((field, index) => [field, values[index] || undefined] as const);
  try {
    const command = CommandType.recording(kind.fact.spec.events.began).parse(Object.fromEntries(fields));
    const grant = kind.grantIn(command as unknown as FactData);
    return grantIdOf(kind, grant) === id ? { kind, grant } : undefined;
  } catch (error) {
    if (error instanceof HallpassError) return undefined;
    throw error;
  }
}
