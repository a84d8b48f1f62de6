import { policy } from '#libs/policy/bundled';
import type { AccessChange, AnyFact, CommandType, FactData } from '#libs/policy/domain';

/** A message's fields as a command would hold them. They may be invalid: a misspelt revocation still shows its aim. */
export function looseFieldsOf(type: CommandType, fields: Readonly<Record<string, unknown>>): FactData {
  const known = Object.keys(type.fields).flatMap((name): [string, string | boolean][] => {
    const value = fields[name];
    if (value === undefined || value === null) return [];
    if (typeof value === 'boolean' && type.fields[name]?.wire === 'bool') return [[name, value]];
    return [[name, typeof value === 'string' || typeof value === 'number' ? String(value).normalize('NFC') : '']];
  });
  const absent = Object.entries(type.fields).flatMap(([name, { optional }]) => (optional ? [] : [[name, '']]));
  return Object.fromEntries([...absent, ...known]) as FactData;
}

/** What an area says that the command of this event does, if it says anything. */
export function accessChangeOf(event: string, fields: FactData): AccessChange | undefined {
  return policy.areas.map((area) => area.accessChanges?.[event]?.(fields)).find((it) => it !== undefined);
}

/** The `type:id` of each thing that these fields name. */
export function thingsNamedBy(type: CommandType, data: FactData): string[] {
  return Object.entries(type.fields).flatMap(([name, field]) => {
    const value = data[name];
    return (typeof value === 'string' && value && field.names?.(value)) || [];
  });
}

/**
 * The key of the fact that a command or an event is about. An optional part of the key that names no thing is left
 * out, because a decision may fill it in: two messages can mean one fact though only one of them gives that part.
 */
export function factKeyOf(fact: AnyFact, data: FactData): string {
  const qualifiers = fact.spec.key.filter((name) => {
    const [field, value] = [fact.fields[name], data[name]];
    return field?.optional && typeof value === 'string' && !field.names?.(value);
  });
  return fact.keyOf({ ...data, ...Object.fromEntries(qualifiers.map((name) => [name, undefined])) });
}
