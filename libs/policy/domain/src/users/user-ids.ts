// Where a user's id stands in a fact. Another thing may have the same id, so this goes by the fields' types.
import { pairId, ref, splitPairId, splitRef } from '#libs/shared/kernel';
import type { CommandType } from '../command.js';
import type { FactData } from '../event.js';
import type { Fields, FieldType, FieldValue } from '../fields.js';
import { GrantKind } from '../grants/grant-kind.js';
import { PAIR_TYPES } from '../schema-fields.js';

/** The user whose id is part of a `type:id`: that of a user, a person, an enrollment or a module's student. */
export function userInReference(reference: string): string | undefined {
  const { type, id } = splitRef(reference);
  if (type === 'user' || type === 'person') return id;
  return PAIR_TYPES.has(type) ? splitPairId(id)?.[1] : undefined;
}

/** The user whose id is in a field's value. */
export function userInField(field: FieldType | undefined, value: FieldValue): string | undefined {
  if (typeof value !== 'string' || value === '') return undefined;
  if (field?.idOf) return field.idOf === 'user' ? value : undefined;
  if (field?.names?.(value) === undefined) return undefined;
  // A message that was refused may have left out the type.
  return value.includes(':') ? userInReference(value) : value;
}

export function usersIn(fields: Fields, data: FactData): string[] {
  return Object.entries(fields).flatMap(([name, field]) => userInField(field, data[name]) ?? []);
}

/** A grant's id spells out its fields. It need not be valid. */
export function usersInGrantId(id: string): string[] {
  const [name = '', ...values] = Buffer.from(id, 'base64url').toString().split('\t');
  const fields = GrantKind.find(name)?.fact.fields ?? {};
  return usersIn(fields, Object.fromEntries(Object.keys(fields).map((field, index) => [field, values[index]])));
}

export function usersInCommand({ fields }: CommandType, command: FactData): string[] {
  return [...usersIn(fields, command), ...(typeof command.grant === 'string' ? usersInGrantId(command.grant) : [])];
}

function referenceWith(reference: string, user: string): string {
  const { type, id } = splitRef(reference);
  const [first] = (PAIR_TYPES.has(type) && splitPairId(id)) || [];
  return ref(type, first === undefined ? user : pairId(first, user));
}

/** The same data about another user. */
export function replacingUser(fields: Fields, data: FactData, user: string, by: string): FactData {
  const replaced = Object.entries(data).map(([name, value]): [string, FieldValue] => {
    if (userInField(fields[name], value) !== user) return [name, value];
    return [name, fields[name]?.idOf ? by : referenceWith(String(value), by)];
  });
  return Object.fromEntries(replaced);
}
