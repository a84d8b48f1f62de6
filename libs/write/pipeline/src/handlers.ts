import type { Type } from '@nestjs/common';
import { CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { CommandType, DomainCommand, Draft } from '#libs/policy/domain';

// What the CommandBus is there for: it takes each command to its handler by its class, and is the one place where a
// Nest module can subscribe to every command that is decided. It guards nothing, and a command on it may still be
// refused. Validation, the actor's permissions and the transaction are the Pipeline's, around the bus.

// The bus hands a handler nothing but the command, so each command's draft is looked up here.
const drafts = new WeakMap<DomainCommand, Draft>();

export function inDraft(command: DomainCommand, draft: Draft): DomainCommand {
  drafts.set(command, draft);
  return command;
}

/** Every command is handled the same way, so its handler is made rather than written. */
export function handlerFor({ target, name }: CommandType): Type {
  @CommandHandler(target)
  class Handler implements ICommandHandler<DomainCommand> {
    execute(command: DomainCommand): Promise<void> {
      const draft = drafts.get(command);
      if (!draft) throw new Error(`${name} must be sent through the Pipeline, which authorizes and stores it`);
      return draft.run(command);
    }
  }
  return Object.defineProperty(Handler, 'name', { value: `${name}Handler` });
}
