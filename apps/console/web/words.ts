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

/** Splits `type:id` at its first colon. Without one, the type is empty. */
export function typeAndId(reference: string): [type: string, id: string] {
  const [, type = '', id = reference] = /^([^:]*):(.*)$/s.exec(reference) ?? [];
  return [type, id];
}
