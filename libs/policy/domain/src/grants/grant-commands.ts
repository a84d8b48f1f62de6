import { quote, refused } from '#libs/shared/kernel';
import { CommandType, type DomainCommand } from '../command.js';
import type { FactData } from '../event.js';
import type { Context } from '../state.js';
import type { GrantKind } from './grant-kind.js';

/** The command that makes a grant. */
export function commandFor(kind: GrantKind, grant: FactData): DomainCommand {
  return CommandType.recording(kind.fact.spec.events.began).with(grant);
}

/** The command that ends a grant. */
export function inverseOf(kind: GrantKind, grant: FactData): DomainCommand {
  return CommandType.recording(kind.fact.remove(grant).event).with(grant);
}

/** Throws unless the grant could be made now. The schema may have changed while it was pending or suspended. */
export async function assertGrantable(kind: GrantKind, grant: FactData, context: Context): Promise<void> {
  const command = commandFor(kind, grant);
  command.validate?.(context.types);
  const key = kind.fact.keyOf(grant);
  if (!(await command.decide(context)).some((change) => change.key === key))
    throw refused(`the schema no longer admits ${quote(key.replaceAll('\t', ' '))}`);
}
