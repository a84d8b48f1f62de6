import { hash } from 'node:crypto';
import type { CommandType, FactData } from '#libs/policy/domain';
import { policy } from '#libs/policy/bundled';

/** A later statement supersedes an earlier one if something that it settles is among the other's concerns. */
export interface Stance {
  readonly settles: readonly string[];
  readonly concerns: readonly string[];
}

export const NO_STANCE: Stance = { settles: [], concerns: [] };

// Stored with each dead letter, so it must never change.
// Hashed, because the ids in a refused message may be of any length and hold any character.
const matter = (kind: 'creation' | 'state' | 'end', key: string): string =>
  hash('sha256', `${kind}\n${key}`, 'base64url').slice(0, 22);

/** What an event, or the command that would record it, has the last word on. */
function mattersOf(event: string, data: FactData): Stance {
  const fact = policy.events.get(event);
  if (!fact) return NO_STANCE;
  const key = fact.keyOf(data);
  const { is, events, restsOn, withdraws } = fact.spec;
  const [creation, state] = [matter('creation', key), matter('state', key)];
  // A thing's creation is what a premature change has been waiting for, so it supersedes only a creation or an end.
  if (is && event === events.began) return { settles: [creation], concerns: [creation, state] };
  if (is && event === events.ended) return { settles: [state, matter('end', key)], concerns: [creation, state] };
  const endOf = (standing?: string): string[] => (standing && event !== events.ended ? [matter('end', standing)] : []);
  return { settles: [state, ...endOf(withdraws?.(data))], concerns: [state, ...endOf(restsOn?.(data))] };
}

export function settledBy(event: string, data: object): readonly string[] {
  return mattersOf(event, data as FactData).settles;
}

/** Takes fields that may be invalid: a revocation with a misspelt extra field still shows what was meant. */
export function stanceOf(type: CommandType, fields: Readonly<Record<string, unknown>>): Stance {
  const data: Record<string, string> = {};
  const ends: string[] = [];
  for (const [name, field] of Object.entries(type.fields)) {
    const value = fields[name];
    const text = typeof value === 'string' || typeof value === 'number' ? String(value).normalize('NFC') : '';
    data[name] = text;
    const named = text && field.names?.(text);
    // Deleting a thing takes away every grant that names it, even if the thing is then made again.
    if (named) ends.push(matter('end', named));
  }
  const { settles, concerns } = mattersOf(type.event, data);
  return { settles, concerns: [...concerns, ...ends] };
}
