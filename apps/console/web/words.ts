export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** The API's messages are phrases. One that starts with a name or an id keeps its spelling. */
export function sentence(phrase: string): string {
  const text = /^[a-z]+[ ,]/.test(phrase) ? capitalized(phrase) : phrase;
  return /[.?!]$/.test(text) ? text : `${text}.`;
}

export const number = (value: number): string => value.toLocaleString('en');

export function count(value: number, noun: string, plural = `${noun}s`): string {
  return `${number(value)} ${value === 1 ? noun : plural}`;
}

/** `CourseRoleAssigned` as "Course role assigned". */
export function eventName(type: string): string {
  return capitalized(type.replace(/(?<=.)[A-Z]/g, ' $&').toLowerCase());
}

/** A name from the schema as words: `studio_course` is "studio course". */
export const spaced = (name: string): string => name.replaceAll('_', ' ');

/** A tenant has one of the last. */
const PLURALS: Record<string, string> = { user: 'people', curriculum: 'curricula', tenant: 'tenant' };

export function pluralOf(type: string): string {
  const noun = spaced(type);
  if (Object.hasOwn(PLURALS, type)) return PLURALS[type] as string;
  if (/[^aeiou]y$/.test(noun)) return `${noun.slice(0, -1)}ies`;
  return /(s|x|z|ch|sh)$/.test(noun) ? `${noun.replace(/uiz$/, 'uizz')}es` : `${noun}s`;
}

/** Splits `type:id` at its first colon. Without one, the type is empty. */
export function typeAndId(reference: string): [type: string, id: string] {
  const [, type = '', id = reference] = /^([^:]*):(.*)$/s.exec(reference) ?? [];
  return [type, id];
}
