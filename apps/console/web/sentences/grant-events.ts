import type { CatalogType, Event, EventGrant } from '#libs/infra/contract';
import { period, type Phrase, say, value } from './phrase.js';
import { holderOf, roleOf } from './roles.js';

const ENDING = /Unassigned$|Removed$|Unlinked$|Revoked$|Unenrolled/;

/** An event about a grant of any kind, or about one of its claims or its suspension. */
export function grantSentence(
  event: Event,
  grant: EventGrant,
  who: Phrase,
  types: readonly CatalogType[],
  next?: Event,
): Phrase {
  const { type, data, previous, keyId } = event;
  const [holder, role] = [holderOf({ ...grant, via: data.via }), roleOf(grant, types)];
  const claim = data.claim ? say`the claim ${value(data.claim)}` : ['a claim'];
  switch (type) {
    case 'ClaimMade':
      return say`${who} ${previous.kind ? 'changed' : 'recorded'} ${claim} for ${holder} to be ${role}${period(data)}`;
    case 'ClaimWithdrawn':
      return say`${who} withdrew ${claim} for ${holder} to be ${role}`;
    case 'ClaimStarted':
      return say`The start came of ${claim} for ${holder} to be ${role}`;
    case 'ClaimEnded':
      return say`The end came of ${claim} for ${holder} to be ${role}`;
    case 'ClaimSkipped':
      return say`Hallpass did not start ${claim} for ${holder} to be ${role}: ${value(data.reason)}`;
    case 'GrantSuspended':
      return say`${who} suspended ${holder} as ${role}`;
    case 'GrantResumed':
      return say`${who} lifted the suspension of ${holder} as ${role}`;
    case 'GrantEnded':
      return say`${who} ended the suspended grant of ${holder} as ${role}`;
  }
  // Suspending and resuming first record the grant's own end or start, which must not read as a removal or a new grant.
  if (next?.grant && next.batch === event.batch && JSON.stringify(next.grant) === JSON.stringify(grant)) {
    if (next.type === 'GrantSuspended' && ENDING.test(type))
      return say`${holder} ceased to be ${role}, by that suspension`;
    if (next.type === 'GrantResumed' && !ENDING.test(type)) return say`${holder} became ${role} again`;
  }
  if (keyId === 'scheduler')
    return say`${holder} ${ENDING.test(type) ? 'ceased to be' : 'became'} ${role}, as scheduled`;
  if (ENDING.test(type)) return say`${who} removed ${holder} as ${role}`;
  const replaced = previous.role !== undefined && previous.role !== data.role;
  return say`${who} made ${holder} ${role}${replaced && say`, in place of ${value(previous.role)}`}`;
}
