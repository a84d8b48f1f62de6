import { CommandType, type DomainCommand } from '../command.js';
import type { FactData } from '../event.js';
import { type Change, Fact } from '../fact.js';
import { type Fields, newId } from '../fields.js';
import { dueAtField } from '../grants/claim.js';
import { instant, type Instant, type Terms } from '../grants/terms.js';
import { anyReference } from '../schema-fields.js';
import type { Context, State } from '../state.js';

/** The command that a scheduled change will run. Its data holds the command's fields beside its own. */
export const commandOfScheduled = (data: FactData): DomainCommand => CommandType.named(String(data.command)).with(data);

class ScheduledChangeFact extends Fact<FactData, string> {
  override fieldsOf(data: FactData): Fields {
    return { ...this.fields, resource: anyReference, ...CommandType.named(String(data.command)).fields };
  }

  override refsOf(data: FactData): string[] {
    const command = commandOfScheduled(data);
    return CommandType.of(command)
      .referencesOf(command)
      .map(({ reference }) => reference);
  }
}

/** A command that waits for its time. It refers to its resource, so it ends when that is deleted. */
export const ScheduledChange = new ScheduledChangeFact(
  {
    resource: { ...newId(), description: '<type>:<id>', samples: [] },
    command: { ...newId(), description: 'the name of the command, whose fields are here too' },
    startsAt: instant('when it is to happen'),
    dueAt: dueAtField,
  },
  {
    name: 'scheduled_change',
    key: ['resource', 'command', 'startsAt'],
    events: {
      began: 'ChangeScheduled',
      ended: 'ScheduledChangeCancelled',
      otherEndings: ['ScheduledChangeMade', 'ScheduledChangeSkipped'],
    },
    relationships: () => [],
  },
);

/** When a command is to happen, if that is later. Rules about the state then are not for `decide` to apply now. */
export function laterStartOf(command: DomainCommand, { now }: Context): Instant | undefined {
  const { startsAt } = command as Terms;
  return CommandType.of(command).schedulable && startsAt !== undefined && startsAt > now ? startsAt : undefined;
}

export function schedule(command: DomainCommand, startsAt: Instant): Change {
  const type = CommandType.of(command);
  const fields = Object.entries(command as object).filter(
    ([name, value]) => name in type.fields && value !== undefined,
  );
  const resource = type.referencesOf(command)[0]?.reference;
  const data = { resource, ...(Object.fromEntries(fields) as FactData), command: type.name, dueAt: startsAt };
  return { ...ScheduledChange.set(data), data };
}

/** Drops the changes that wait for a thing. */
export async function cancelScheduled(reference: string, state: State): Promise<Change[]> {
  return (await state.find(ScheduledChange, reference)).map((data) => ScheduledChange.remove(data));
}
