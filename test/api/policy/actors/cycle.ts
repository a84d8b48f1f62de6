import { cmd } from '../../../support/tenant.js';
import { words } from '../matrices/matrix.js';

type Command = { type: string };

/** A command and all of the cast who may send it. Without `by` it only prepares the next step or tidies up. */
export interface Step {
  send: Command[];
  by?: string[];
}

/** Steps that leave the world as they found it, so that each allowed actor can have a turn. */
export type Cycle = Step[];

/** A world, and who may send what in it. Written from the policy's By columns, never from the code. */
export interface Stage {
  /** Besides the tenant's admin, the system admin and an unregistered user, who always try their luck. */
  cast: string[];
  given: (object | object[])[];
  cycles: Cycle[];
}

export const ADMINS = 'admin system_admin:root';

export const by = (actors: string, type: string, fields: object = {}): Step => ({
  send: [cmd(type, fields)],
  by: words(actors),
});

export const prepare = (...commands: (Command | Command[])[]): Step => ({ send: commands.flat() });

/** A command and then its inverse, with the same fields and the same By. */
export function undoable(actors: string, type: string, fields: object): Cycle {
  const inverses = { Assign: 'Unassign', Add: 'Remove', Link: 'Unlink', Grant: 'Revoke', Enroll: 'Unenroll' };
  const [verb, inverse] = Object.entries(inverses).find(([it]) => type.startsWith(it))!;
  return [by(actors, type, fields), by(actors, type.replace(verb, inverse), fields)];
}
