import {
  anyReference,
  cancelScheduled,
  type Change,
  commandOfScheduled,
  CommandType,
  type Context,
  Decides,
  DomainCommand,
  Field,
  type Rule,
  ScheduledChange,
  type SchemaTypes,
} from '#libs/policy/domain';
import { invalid, quote, splitRef, suggest } from '#libs/shared/kernel';

/** The command that schedules changes of a thing. A type that has none of its own takes the one for any `resource`. */
function changeOf(resource: string): DomainCommand | undefined {
  const { type, id } = splitRef(resource);
  const schedulable = CommandType.all().filter(({ schedulable }) => schedulable);
  const having = (field: string): CommandType | undefined =>
    schedulable.find(({ fields }) => fields[field]?.names?.(id) === resource);
  return (
    having(type)?.with({ [type]: id }) ?? schedulable.find(({ fields }) => 'resource' in fields)?.with({ resource })
  );
}

const asTheChange: Rule<CancelScheduled> = {
  text: 'what the scheduled changes needed',
  needs: [],
  async lacking(command, judge) {
    const waiting = (await judge.state.find(ScheduledChange, command.thing)).map(commandOfScheduled);
    const changes = waiting.length > 0 ? waiting : [changeOf(command.resource)];
    const lacks = await Promise.all(
      changes.map(async (change) =>
        change ? CommandType.of(change).by.lacking(change, judge) : 'a thing that can have scheduled changes',
      ),
    );
    return lacks.find((lack) => lack !== undefined);
  },
};

@Decides('ScheduledChangeCancelled', { by: asTheChange })
export class CancelScheduled extends DomainCommand {
  @Field(anyReference) resource!: string;

  /** What the changes refer to: for a person, their user. */
  get thing(): string {
    return anyReference.names?.(this.resource) ?? this.resource;
  }

  override validate(types: SchemaTypes): void {
    const { type } = splitRef(this.resource);
    if (!types.has(type))
      throw invalid(`resource ${quote(this.resource)}: type ${quote(type)} is unknown; ${suggest(type, types.keys())}`);
  }

  decide({ state }: Context): Promise<Change[]> {
    return cancelScheduled(this.thing, state);
  }
}
