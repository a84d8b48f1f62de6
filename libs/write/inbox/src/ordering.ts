// Which inbox events must not overtake which, worked out from the declarations of commands and facts.
import { policy } from '#libs/policy/bundled';
import type { AnyFact, CommandType, Transition } from '#libs/policy/domain';
import { factKeyOf, looseFieldsOf, thingsNamedBy } from './fact-key.js';

/** One way in which a fact can lose something: its end, a change that only revokes, or a field's new value. */
export interface FactAspect {
  readonly fact: string;
  readonly aspect: 'end' | 'revocation' | `field ${string}`;
}

export interface Ordering {
  /** What the event takes away, or may. */
  readonly revokes: readonly FactAspect[];
  /** The event would undo a revocation of any of these, so it has to be later. Empty for a pure revocation. */
  readonly mustFollow: readonly FactAspect[];
}

export const UNORDERED: Ordering = { revokes: [], mustFollow: [] };

const endOf = (fact: string | undefined): FactAspect[] => (fact ? [{ fact, aspect: 'end' }] : []);

/** The fields whose values the command replaces. A new value can take away what the old one gave. */
function valueFieldsOf(type: CommandType, { spec }: AnyFact): string[] {
  const onlyCreates = spec.is && type.event === spec.events.began && spec.events.changed?.length;
  return onlyCreates ? [] : Object.keys(type.fields).filter((name) => !spec.key.includes(name));
}

export function orderingOf(type: CommandType, fields: Readonly<Record<string, unknown>>): Ordering {
  const fact = policy.events.get(type.event);
  if (!fact) return UNORDERED;
  const data = looseFieldsOf(type, fields);
  const key = factKeyOf(fact, data);
  const { events, restsOn, withdraws, revokes } = fact.spec;
  if (type.event === events.ended) return { revokes: endOf(key), mustFollow: [] };

  // Each claim to a grant has dates of its own, so it does not replace those of another claim.
  const scopeOf = (name: string): string =>
    data.claim && !(name in fact.fields) ? `${key}\t${String(data.claim)}` : key;
  const aspectOf = (name: string): FactAspect => ({ fact: scopeOf(name), aspect: `field ${name}` });
  const values = valueFieldsOf(type, fact);
  // A change clears the optional fields that it leaves out. A grant that leaves them out takes nothing away.
  const replaced = values.filter((name) => type.event !== events.began || data[name] !== undefined).map(aspectOf);
  const revocation: FactAspect = { fact: key, aspect: 'revocation' };

  const withdrawn = withdraws?.(data);
  if (withdrawn) return { revokes: [...replaced, ...endOf(withdrawn)], mustFollow: [] };
  if (revokes?.(type.event, data)) return { revokes: [revocation, ...replaced], mustFollow: [] };
  // Deleting a thing takes away every grant that names it, even if the thing is then made again.
  const ends = [key, restsOn?.(data), ...thingsNamedBy(type, data)].flatMap(endOf);
  return { revokes: replaced, mustFollow: [revocation, ...ends, ...values.map(aspectOf)] };
}

/** What a recorded event ended. A command can end more facts than it names, as when a deletion takes the children. */
export function endedBy({ type, data }: Transition): FactAspect[] {
  const fact = policy.events.get(type);
  return fact?.spec.events.ended === type ? endOf(factKeyOf(fact, data)) : [];
}
