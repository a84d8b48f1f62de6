import type { DomainCommand, Draft } from '#libs/policy/domain';
import { type HallpassError, hasCode, located } from '#libs/shared/kernel';
import { ActorJudge, type ActorRights } from './actor-judge.js';
import { labelOf } from './batch.js';

export interface DecideOptions {
  /** What the batch's actor holds. A system of record has no actor, and is asked for nothing. */
  readonly rights: ActorRights | undefined;
  /** Hands one command to `draft.run`. */
  readonly run: (command: DomainCommand) => Promise<void>;
}

/** The state does not allow the command. These errors give way to a PERMISSION_DENIED later in the batch. */
function isRefusal(error: unknown): error is HallpassError {
  return hasCode(error, 'NOT_FOUND') || hasCode(error, 'ALREADY_EXISTS') || hasCode(error, 'FAILED_PRECONDITION');
}

/**
 * Decides a batch's commands in order, and leaves their events in the draft. Errors name their command, and come in
 * this order: INVALID_ARGUMENT, PERMISSION_DENIED, then the first refusal.
 *
 * Each command's rule must be met twice: on the facts before the batch, and on the facts that the command will
 * really change. Otherwise an earlier command could swap a role or a folder for one that the actor was not judged on.
 */
export async function decideBatch(
  draft: Draft,
  commands: readonly DomainCommand[],
  { rights, run }: DecideOptions,
): Promise<void> {
  for (const [index, command] of commands.entries()) {
    try {
      command.validate?.(draft.context.types);
    } catch (error) {
      throw located(labelOf(command, index), error);
    }
  }
  if (draft.context.actor !== undefined && !rights) throw new Error('a batch with an actor must be judged');
  const judge = rights && new ActorJudge(draft, rights);
  await judge?.assertMayAll(commands);
  await draft.readAhead(commands);

  let refusal: HallpassError | undefined;
  for (const [index, command] of commands.entries()) {
    try {
      if (draft.events.length > 0) await judge?.assertMay(command);
      await run(command);
    } catch (cause) {
      const error = located(labelOf(command, index), cause);
      if (!judge || !isRefusal(error)) throw error;
      refusal ??= error;
    }
  }
  if (refusal) throw refusal;
}
