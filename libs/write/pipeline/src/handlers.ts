import type { Type } from '@nestjs/common';
import { CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { CommandType, DomainCommand, Draft } from '#libs/policy/domain';

// What the CommandBus is there for: it finds each command's handler by its class, so every decision passes one place
// where Nest's tools can observe it, and a command that needs an injected service can get a handler of its own. It
// guards nothing. Validation, the actor's permissions and the transaction are the Pipeline's, around the bus.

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
