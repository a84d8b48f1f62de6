// Which later commands and events hold back the redrive of a dead letter.
import { hash } from 'node:crypto';
import { type CommandType, type FactData, GrantKind } from '#libs/policy/domain';
import { policy } from '#libs/policy/bundled';
import { accessChangeOf, factKeyOf, looseFieldsOf, thingsNamedBy } from './fact-key.js';

/**
 * Two lists of tags, each for the creation, the state or the end of one fact. A later message supersedes an earlier
 * one if a tag that it `settles` is among the earlier one's `concerns`.
 */
export interface Precedence {
  /** What the message decides. */
  readonly settles: readonly string[];
  /** What the message would undo if it were applied late. */
  readonly concerns: readonly string[];
}

export const NO_PRECEDENCE: Precedence = { settles: [], concerns: [] };

// Tags are stored with each dead letter, so this must never change.
// They are hashed, because the ids in a refused message may be of any length and hold any character.
const tagOf = (kind: 'creation' | 'state' | 'end', key: string): string =>
  hash('sha256', `${kind}\n${key}`, 'base64url').slice(0, 22);

function precedenceOfEvent(event: string, data: FactData): Precedence {
  const fact = policy.events.get(event);
  if (!fact) return NO_PRECEDENCE;
  const declared = accessChangeOf(event, data);
  if (declared?.fact) {
    const state = tagOf('state', declared.fact);
    return { settles: [state, ...(declared.kind === 'end' ? [tagOf('end', declared.fact)] : [])], concerns: [state] };
  }
  const key = factKeyOf(fact, data);
  const { is, events, restsOn, withdraws } = fact.spec;
  const [creation, state] = [tagOf('creation', key), tagOf('state', key)];
  // A thing's creation is what a premature change has been waiting for, so it supersedes only a creation or an end.
  if (is && event === events.began) return { settles: [creation], concerns: [creation, state] };
  if (is && event === events.ended) return { settles: [state, tagOf('end', key)], concerns: [creation, state] };
  const endOf = (standing?: string): string[] => (standing && event !== events.ended ? [tagOf('end', standing)] : []);
  return { settles: [state, ...endOf(withdraws?.(data))], concerns: [state, ...endOf(restsOn?.(data))] };
}

/** A withdrawal touches one claim, so only a later word on that claim may hold it back. Else the claim would stay. */
function precedenceWithClaim(event: string, data: FactData): Precedence {
  const ofGrant = precedenceOfEvent(event, data);
  const { fact } = GrantKind.ofEvent(event) ?? {};
  if (!fact || !data.claim) return ofGrant;
  const claim = tagOf('state', `${factKeyOf(fact, data)}\t${String(data.claim)}`);
  return {
    settles: [claim, ...ofGrant.settles],
    concerns: [claim, ...(fact.isEndedBy(event) ? [] : ofGrant.concerns)],
  };
}

/** The tags that an event settles. `data` may also be the command that would record it. */
export function settledBy(event: string, data: object): readonly string[] {
  return precedenceWithClaim(event, data as FactData).settles;
}

export function precedenceOf(type: CommandType, fields: Readonly<Record<string, unknown>>): Precedence {
  const data = looseFieldsOf(type, fields);
  const { settles, concerns } = precedenceWithClaim(type.event, data);
  // Deleting a thing takes away every grant that names it, even if the thing is then made again.
  return { settles, concerns: [...concerns, ...thingsNamedBy(type, data).map((thing) => tagOf('end', thing))] };
}
