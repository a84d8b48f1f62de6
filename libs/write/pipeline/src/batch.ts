import { hash } from 'node:crypto';
import { type ExecuteInput, MAX_BATCH } from '#libs/infra/contract';
import { CommandType, type DomainCommand, type FactData, userInReference, usersInCommand } from '#libs/policy/domain';
import type { Origin, Receipt } from '#libs/store/event-log';
import { invalid, parseId, parseTenant, PLATFORM_STREAM, quote, ref, splitRef } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';

/** Valid commands that stand or fall together. */
export interface Batch {
  /** The log that they go to: a tenant's, or the platform's. */
  readonly tenant: string;
  readonly origin: Origin;
  readonly idempotencyKey?: string;
  readonly commands: readonly DomainCommand[];
}

/** How errors name a command. */
export function labelOf(command: DomainCommand, index: number): string {
  return `commands[${index}] (${CommandType.of(command).name})`;
}

function parseActor(actor: string): string {
  const { type, id } = splitRef(actor);
  if (type === 'user' || type === 'system_admin') return ref(type, parseId('actor', id));
  throw invalid(`actor ${quote(actor)} must be user:<id> or system_admin:<id>; a system of record leaves it out`);
}

function logOf(tenant: string, commands: readonly DomainCommand[]): string {
  const onPlatform = commands.map((command) => CommandType.of(command).level === 'platform');
  const odd = onPlatform.indexOf(!onPlatform[0]);
  if (odd >= 0)
    throw invalid(`commands[${odd}]: system admins have a log of their own; send their commands in a separate batch`);
  if (!onPlatform[0]) return parseTenant(tenant);
  if (tenant) parseTenant(tenant);
  return PLATFORM_STREAM;
}

export function parseBatch(request: ExecuteInput, keyId: string): Batch {
  const { length } = request.commands;
  if (length === 0 || length > MAX_BATCH)
    throw invalid(`commands has ${length} entries; send 1 to ${MAX_BATCH} in a batch`);
  const commands = request.commands.map((input, index) => policy.parseCommand(input, `commands[${index}]`));
  return {
    tenant: logOf(request.tenant, commands),
    origin: {
      // An empty actor is refused: taken as none, it would skip every permission.
      actor: request.actor === undefined ? undefined : parseActor(request.actor),
      key: keyId,
      source: request.source ? parseId('source', request.source) : undefined,
    },
    idempotencyKey: request.idempotencyKey ? parseId('idempotencyKey', request.idempotencyKey) : undefined,
    commands,
  };
}

/** The same for two batches that say the same, whichever transport or field order they came in. */
export function fingerprintOf({ origin, commands }: Batch): string {
  const content = commands.map((command) => {
    const fields = Object.entries(command).filter(([, value]) => value !== undefined);
    return [CommandType.of(command).name, fields.sort(([a], [b]) => (a < b ? -1 : 1))];
  });
  return hash('sha256', JSON.stringify([origin.actor ?? null, content]));
}

/** What a receipt keeps of its batch. An erasure finds by `users` the fingerprints that an id went into. */
export function traceOf(batch: Batch): Pick<Receipt, 'fingerprint' | 'users'> {
  const named = batch.commands.flatMap((it) => usersInCommand(CommandType.of(it), it as unknown as FactData));
  const actor = userInReference(batch.origin.actor ?? '');
  return { fingerprint: fingerprintOf(batch), users: [...new Set([...named, ...(actor ? [actor] : [])])] };
}
