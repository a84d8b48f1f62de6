import { Command } from '@nestjs/cqrs';
import { validateSync } from 'class-validator';
import { invalid, quote, suggest } from '#libs/shared/kernel';
import type { Change } from './fact.js';
import type { Fields, FieldType, FieldValue } from './fields.js';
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
}

const ownFields = new WeakMap<object, Record<string, FieldType>>();
const types = new WeakMap<object, CommandType>();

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

/** Declares a command: the event that it chiefly records, and what it asks of an actor. */
export function Decides<C>(
  event: string,
  options: CommandOptions<C>,
): (target: CommandClass<C & DomainCommand>) => void {
  return (target) => {
    types.set(target, new CommandType(target, event, options as CommandOptions<unknown>));
  };
}

/** All that is known about one command class. */
export class CommandType {
  readonly name: string;
  readonly fields: Fields;
  readonly by: Rule<DomainCommand>;
  readonly level: CommandOptions<unknown>['level'];

  constructor(
    readonly target: CommandClass,
    readonly event: string,
    options: CommandOptions<unknown>,
  ) {
    this.name = target.name;
    this.fields = fieldsOf(target.prototype as object);
    this.by = options.by;
    this.level = options.level;
  }

  /** The type of a command, or of its class. */
  static of(command: object): CommandType {
    const type = types.get(command) ?? types.get(command.constructor);
    if (!type) throw new Error('a command class needs @Decides');
    return type;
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
