import { IsArray, IsBoolean, IsIn, IsOptional, ValidateBy, type ValidationOptions } from 'class-validator';
import { idProblem, quote, ref, splitRef } from '#libs/shared/kernel';

export type FieldValue = string | number | boolean | readonly string[] | undefined;

/** One field of a command or a fact. Validation, the .proto and the reference all come from this. */
export interface FieldType<T extends FieldValue = FieldValue> {
  readonly wire: 'string' | 'bool' | 'repeated string';
  readonly optional?: boolean;
  readonly description: string;
  /** The allowed values, where they are a fixed set. */
  readonly choices?: readonly string[];
  /** The types that a `type:id` field may name. */
  readonly referenceTypes?: readonly string[];
  /** One value of each kind that projects differently. */
  readonly samples: readonly T[];
  readonly validators: readonly PropertyDecorator[];
  /** For a plain id, the type of the thing. */
  readonly idOf?: string;
  /** A command is NOT_FOUND unless what this field names exists. */
  readonly mustExist?: boolean;
  normalize(value: T): T;
  /** The thing that a value names, as `type:id`. */
  names?(value: T): string | undefined;
}

function saying(rule: (value: unknown) => string | undefined): ValidationOptions {
  return {
    message: ({ property, value }) =>
      value === undefined ? `${property} is missing` : `${property} ${quote(value)} ${rule(value)}`,
  };
}

export function satisfying(name: string, problem: (value: unknown) => string | undefined): PropertyDecorator {
  return ValidateBy({ name, validator: { validate: (value) => problem(value) === undefined } }, saying(problem));
}

/** An id that need not exist yet. Without a type, it names nothing that other facts can refer to. */
export function newId(type?: string): FieldType<string> {
  return {
    wire: 'string',
    description: type ? `${type} id` : 'id',
    idOf: type || undefined,
    samples: ['sample'],
    validators: [satisfying('isId', idProblem)],
    normalize: (value) => value.normalize('NFC'),
    names: (value) => type && ref(type, value),
  };
}

/** The id of an existing thing of this type. */
export function id(type: string): FieldType<string> {
  return { ...newId(type), mustExist: true };
}

/** `type:id` of an existing thing of one of these types. */
export function reference(...types: string[]): FieldType<string> {
  const description = types.map((type) => `${type}:<id>`).join(' or ');
  const problem = (value: unknown): string | undefined => {
    const parts = splitRef(typeof value === 'string' ? value : '');
    if (!types.includes(parts.type)) return `must be ${description}`;
    const inId = idProblem(parts.id);
    return inId && `has an id that ${inId}`;
  };
  return {
    ...id(''),
    description,
    referenceTypes: types,
    samples: types.map((type) => ref(type, 'sample')),
    validators: [satisfying('isReference', problem)],
    names: (value) => value,
  };
}

/** A user, or a group or team standing for its members. */
export const holder = reference('user', 'group', 'team');

export function oneOf<const T extends string>(choices: readonly T[]): FieldType<T> {
  const description = `one of ${choices.join(', ')}`;
  return {
    wire: 'string',
    description,
    choices,
    samples: choices,
    validators: [
      IsIn(
        choices,
        saying(() => `must be ${description}`),
      ),
    ],
    normalize: (value) => value,
  };
}

export function setOf<const T extends string>(choices: readonly T[]): FieldType<readonly T[]> {
  const description = `a list of ${choices.join(', ')}`;
  const options = saying(() => `must be ${description}`);
  return {
    wire: 'repeated string',
    description,
    choices,
    samples: [choices],
    validators: [IsArray(options), IsIn(choices, { ...options, each: true })],
    normalize: (values) => choices.filter((choice) => values.includes(choice)),
  };
}

export const flag: FieldType<boolean> = {
  wire: 'bool',
  description: 'true or false',
  samples: [true, false],
  validators: [IsBoolean(saying(() => 'must be true or false'))],
  normalize: (value) => value,
};

export function text(maxLength: number): FieldType<string> {
  const description = `text of at most ${maxLength} characters`;
  const fits = (value: unknown): boolean =>
    typeof value === 'string' && value.length <= maxLength && !/[^\P{Cc}\t\n\r]|\p{Cs}/u.test(value);
  return {
    wire: 'string',
    description,
    samples: ['sample'],
    validators: [
      satisfying('isText', (value) => (fits(value) ? undefined : `must be ${description}, without control characters`)),
    ],
    normalize: (value) => value,
  };
}

export function optional<T extends FieldValue>(field: FieldType<T>): FieldType<T | undefined> {
  return {
    ...field,
    optional: true,
    samples: [...field.samples, undefined],
    validators: [IsOptional(), ...field.validators],
    normalize: (value) => (value === undefined ? undefined : field.normalize(value)),
    names: (value) => (value === undefined ? undefined : field.names?.(value)),
  };
}

export type Fields = Readonly<Record<string, FieldType>>;

type ValueOf<F> = F extends FieldType<infer T> ? T : never;
type OptionalNames<F extends Fields> = { [K in keyof F]: undefined extends ValueOf<F[K]> ? K : never }[keyof F];

/** The plain data that a set of fields describes. */
export type DataOf<F extends Fields> = { readonly [K in Exclude<keyof F, OptionalNames<F>>]: ValueOf<F[K]> } & {
  readonly [K in OptionalNames<F>]?: ValueOf<F[K]>;
};
