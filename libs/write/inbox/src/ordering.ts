// Which inbox events must not overtake which, worked out from the declarations of commands and facts, and the schema.
import { policy } from '#libs/policy/bundled';
import {
  type AnyFact,
  ClaimFact,
  type CommandType,
  type FactData,
  SuspensionFact,
  type Transition,
} from '#libs/policy/domain';
import { ref, splitRef } from '#libs/shared/kernel';
import type { SchemaModel } from '#libs/store/schema';
import { accessChangeOf, factKeyOf, looseFieldsOf, thingsNamedBy } from './fact-key.js';
import { effectOf, ONLY_GRANTS, type RelationEffect } from './relation-effects.js';

/** One way in which a fact can take access away: its end, a restriction such as a deactivation, or a new value. */
export interface FactAspect {
  readonly fact: string;
  /** `any` is only looked for: every revocation that names the user who is the fact. */
  readonly aspect: 'any' | 'end' | 'restriction' | `field ${string}`;
}

export interface Ordering {
  /** What the event takes away, or may. */
  readonly revokes: readonly FactAspect[];
  /** The event would undo a revocation of any of these, so it has to be later. Empty for a pure revocation. */
  readonly mustFollow: readonly FactAspect[];
}

export const UNORDERED: Ordering = { revokes: [], mustFollow: [] };

const endOf = (fact: string | undefined): FactAspect[] => (fact ? [{ fact, aspect: 'end' }] : []);

/** The values that a command replaces, and those that it would overwrite. A new value can give as well as take. */
function valuesOf(type: CommandType, fact: AnyFact, key: string, data: FactData): Ordering {
  const { is, events } = fact.spec;
  const begins = type.event === events.began;
  // Such a command is refused if the thing exists, so it replaces nothing.
  if (is && begins && events.changed?.length) return UNORDERED;
  const names = Object.entries(type.fields)
    .filter(([name, { optional }]) => !fact.spec.key.includes(name) && (optional || name in fact.fields))
    .map(([name]) => name);
  const aspectOf = (name: string): FactAspect => ({
    // Each claim to a grant has dates of its own, and does not replace those of another claim.
    fact: data.claim && !(name in fact.fields) ? `${key}\t${String(data.claim)}` : key,
    aspect: `field ${name}`,
  });
  // A change clears the fields that it leaves out. A grant that leaves them out takes nothing away.
  const replaced = names.filter((name) => data[name] !== undefined || (!begins && name in fact.fields));
  return { revokes: replaced.map(aspectOf), mustFollow: names.map(aspectOf) };
}

/** Where the sender chooses the relation, as in AddRelation, only the schema knows whether it grants or denies. */
function effectOfFact(fact: AnyFact, data: FactData, model: SchemaModel): RelationEffect {
  const chosen = fact.spec.key.find((name) => name === 'relation' || name === 'flag');
  if (!chosen || typeof data.resource !== 'string') return ONLY_GRANTS;
  return effectOf(model, splitRef(data.resource).type, String(data[chosen]));
}

export function orderingOf(type: CommandType, fields: Readonly<Record<string, unknown>>, model: SchemaModel): Ordering {
  const fact = policy.events.get(type.event);
  if (!fact) return UNORDERED;
  const data = looseFieldsOf(type, fields);
  const declared = accessChangeOf(type.event, data);
  const key = declared?.fact ?? factKeyOf(fact, data);
  const restriction: FactAspect[] = [{ fact: key, aspect: 'restriction' }];
  const { grants, denies } = effectOfFact(fact, data, model);
  const kind = declared?.kind ?? (type.event === fact.spec.events.ended ? 'end' : undefined);
  if (declared?.movesBetween) {
    const mustFollow = declared.movesBetween.map((user): FactAspect => ({ fact: ref('user', user), aspect: 'any' }));
    return { revokes: [...endOf(key), ...restriction], mustFollow };
  }
  if (kind === 'end') return { revokes: endOf(key), mustFollow: denies ? restriction : [] };
  if (kind === 'lift') return { revokes: [], mustFollow: restriction };

  const values = valuesOf(type, fact, key, data);
  const withdrawn = fact.spec.withdraws?.(data);
  if (withdrawn) return { revokes: [...values.revokes, ...endOf(withdrawn)], mustFollow: [] };
  if (kind === 'restrict') return { revokes: [...restriction, ...values.revokes], mustFollow: [] };
  // Deleting a thing takes away every grant that names it, even if the thing is then made again.
  const ends = [key, fact.spec.restsOn?.(data), ...thingsNamedBy(type, data)].flatMap(endOf);
  if (denies)
    return {
      revokes: [...restriction, ...values.revokes],
      mustFollow: [...(grants ? ends : []), ...values.mustFollow],
    };
  return { revokes: values.revokes, mustFollow: [...restriction, ...ends, ...values.mustFollow] };
}

/** What a recorded event ended. A command can end more facts than it names, as when a deletion takes the children. */
export function endedBy({ type, data }: Transition): FactAspect[] {
  const fact = policy.events.get(type);
  // No message names these by their keys, which hold a hash that an erasure could not find.
  if (fact === ClaimFact || fact === SuspensionFact) return [];
  return fact?.spec.events.ended === type ? endOf(factKeyOf(fact, data)) : [];
}
