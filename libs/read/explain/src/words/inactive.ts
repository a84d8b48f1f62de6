import type { InactiveGrant } from '../reasons/inactive-finder.js';

/** Such as "the grant of participant on course:latin to group:7a starts on 2027-09-01T00:00:00Z". */
export function wordInactive({ subject, role, resource, state, time = '' }: InactiveGrant): string {
  const when = time.replace('.000Z', 'Z');
  const standing = { pending: `starts on ${when}`, ended: `ended on ${when}`, suspended: 'is suspended' }[state];
  return `the grant of ${role} on ${resource} to ${subject} ${standing}`;
}
