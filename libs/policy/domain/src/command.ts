import { Command } from '@nestjs/cqrs';
import { validateSync } from 'class-validator';
import { invalid, quote, suggest } from '#libs/shared/kernel';
import type { FactData } from './event.js';
import type { Change } from './fact.js';
import type { Fields, FieldType, FieldValue } from './fields.js';
import { GrantKind } from './grants/grant-kind.js';
import { assertInOrder, CLAIM_FIELDS, SCHEDULE_FIELDS, type Terms, WITHDRAWAL_FIELDS } from './grants/terms.js';
import type { Relationship } from './relationship.js';
import type { Rule } from './rules.js';
import type { SchemaTypes } from './schema-types.js';
import type { Context } from './state.js';

/** A command is its own request message: `@Field`s give its shape, `@Decides` who may send it. */
export abstract class DomainCommand extends Command<void> {
  /** Pure: reads the context, and returns what should change or throws why it may not. */
  abstract decide(context: Context): Change[] | Promise<Change[]>;

  /** For a command whose fields name parts of the schema: INVALID_ARGUMENT unless the schema has them. */
  validate?(types: SchemaTypes): void;
}

export type CommandClass<C extends DomainCommand = DomainCommand> = new () => C;

interface CommandOptions<C> {
  readonly by: Rule<C>;
  /** Above any one tenant, so only for an unbound admin key. `platform` commands go to the platform's log. */
  readonly level?: 'platform' | 'tenancy';
  /**
   * The command takes `startsAt`, and then waits for that time. This gives every relationship that it may write or
   * delete, so that reads know which answers are in doubt while it is overdue.
   */
  readonly schedulable?: (command: C, context: Pick<Context, 'tenant' | 'types'>) => Relationship[];
}

const ownFields = new WeakMap<object, Record<string, FieldType>>();
const types = new WeakMap<object, CommandType>();
const typesByName = new Map<string, CommandType>();
const typesByEvent = new Map<string, CommandType>();

export function Field(field: FieldType): PropertyDecorator {
  return (prototype, name) => {
    ownFields.set(prototype, { ...ownFields.get(prototype), [name]: field });
    for (const validator of field.validators) validator(prototype, name);
  };
}

function fieldsOf(prototype: object | null): Fields {
  return prototype
    ? { ...fieldsOf(Object.getPrototypeOf(prototype) as object | null), ...ownFields.get(prototype) }
    : {};
}

/** The fields that a command gets without declaring them. */
function termsOf<C>(event: string, { schedulable }: CommandOptions<C>): Fields {
  const kind = GrantKind.ofEvent(event);
  if (kind) return event === kind.fact.spec.events.began ? CLAIM_FIELDS : WITHDRAWAL_FIELDS;
  return schedulable ? SCHEDULE_FIELDS : {};
}

/** Declares a command: the event that it chiefly records, and what it asks of an actor. */
export function Decides<C>(
  event: string,
  options: CommandOptions<C>,
): (target: CommandClass<C & DomainCommand>) => void {
  return (target) => {
    for (const [name, field] of Object.entries(termsOf(event, options))) Field(field)(target.prototype as object, name);
    const type = new CommandType(target, event, options as CommandOptions<unknown>);
    types.set(target, type);
    typesByName.set(type.name, type);
    typesByEvent.set(event, type);
  };
}

/** All that is known about one command class. */
export class CommandType {
  readonly name: string;
  readonly fields: Fields;
  readonly by: Rule<DomainCommand>;
  readonly level: CommandOptions<unknown>['level'];
  readonly schedulable: CommandOptions<DomainCommand>['schedulable'];

  constructor(
    readonly target: CommandClass,
    readonly event: string,
    options: CommandOptions<unknown>,
  ) {
    this.name = target.name;
    this.fields = fieldsOf(target.prototype as object);
    this.by = options.by;
    this.level = options.level;
    this.schedulable = options.schedulable;
  }

  /** The type of a command, or of its class. */
  static of(command: object): CommandType {
    const type = types.get(command) ?? types.get(command.constructor);
    if (!type) throw new Error('a command class needs @Decides');
    return type;
  }

  static all(): CommandType[] {
    return [...typesByName.values()];
  }

  static named(name: string): CommandType {
    const type = typesByName.get(name);
    if (!type) throw new Error(`unknown command ${quote(name)}: was it stored by a later release?`);
    return type;
  }

  /** The command that chiefly records an event. */
  static recording(event: string): CommandType {
    const type = typesByEvent.get(event);
    if (!type) throw new Error(`no command records ${event}`);
    return type;
  }

  /** Makes a command out of stored data, which was valid when it was stored and may have other fields too. */
  with(data: FactData): DomainCommand {
    return Object.assign(new this.target(), Object.fromEntries(Object.keys(this.fields).map((it) => [it, data[it]])));
  }

  /** Makes a valid, normalized command out of untrusted fields. */
  parse(input: Readonly<Record<string, unknown>>): DomainCommand {
    const command = new this.target();
    const values = command as unknown as Record<string, FieldValue>;
    for (const [name, value] of Object.entries(input)) {
      if (!Object.hasOwn(this.fields, name)) {
        throw invalid(`unknown field ${quote(name)}; ${suggest(name, Object.keys(this.fields))}`);
      }
      values[name] = (value ?? undefined) as FieldValue;
    }
    const errors = validateSync(command, { stopAtFirstError: true, forbidUnknownValues: false });
    if (errors.length > 0) throw invalid(errors.flatMap((error) => Object.values(error.constraints ?? {})).join('; '));
    for (const [name, field] of Object.entries(this.fields)) values[name] = field.normalize(values[name]);
    assertInOrder(command as Terms);
    return command;
  }

  /** The command's values, in the order of its fields. */
  valuesOf(command: DomainCommand): FieldValue[] {
    return Object.keys(this.fields).map((name) => (command as unknown as Record<string, FieldValue>)[name]);
  }

  /** The things that must exist for the command to make sense. */
  referencesOf(command: DomainCommand): { field: string; reference: string }[] {
    const values = this.valuesOf(command);
    return Object.entries(this.fields).flatMap(([field, type], index) => {
      const reference = type.mustExist ? type.names?.(values[index]) : undefined;
      return reference === undefined ? [] : [{ field, reference }];
    });
  }
}
