import type { FieldValue } from './fields.js';

export type FactData = Readonly<Record<string, FieldValue>>;

/**
 * One fact beginning, changing or ending. `data` is the whole fact (as it was, for an ending) and `previous`
 * the whole fact before a change, so nothing that reads events needs a lookup. An ending that adds a `reason` to its
 * data has `previous` too.
 */
export interface Transition {
  readonly type: string;
  readonly data: FactData;
  readonly previous?: FactData;
}

export interface DomainEvent extends Transition {
  /** What follows from the event, such as someone becoming an agent by joining their first team. */
  readonly derived?: readonly Transition[];
}

/** As the API shows a fact: a flag is `true` or `false`, and a list is joined with commas. */
export function dataAsText(data: FactData = {}): Record<string, string> {
  return Object.fromEntries(Object.entries(data).map(([name, value]) => [name, String(value)]));
}

export function isSameData(a: FactData, b: FactData): boolean {
  const sorted = (data: FactData): string => JSON.stringify(data, Object.keys(data).sort());
  return sorted(a) === sorted(b);
}
