import { invalid } from '#libs/shared/kernel';
import type { Command, ExecuteRequest } from './generated/index.js';

/** A command in its JSON form. */
export interface CommandJson {
  readonly type: string;
  readonly [field: string]: unknown;
}

/** An Execute request as its handler gets it: the commands are in their JSON form, and not yet validated. */
export type ExecuteInput = Omit<ExecuteRequest, 'commands'> & { readonly commands: readonly unknown[] };

export function toCommandMessage({ type, ...fields }: CommandJson): Command {
  return { [type.charAt(0).toLowerCase() + type.slice(1)]: fields };
}

export function fromCommandMessage(message: Command, index: number): CommandJson {
  const [kind, ...others] = Object.entries(message as Record<string, object>);
  if (!kind || others.length > 0) throw invalid(`commands[${index}] must set exactly one kind of command`);
  const [name, fields] = kind;
  return { ...fields, type: name.charAt(0).toUpperCase() + name.slice(1) };
}
