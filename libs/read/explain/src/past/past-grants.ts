import { ClaimFact, GrantKind, SuspensionFact } from '#libs/policy/domain';
import type { Question } from '#libs/read/checks';
import { grantsIn } from '#libs/read/grants';
import type { PastLog } from '#libs/read/history';
import type { GrantRecords } from '../inactive-grants.js';

const isOfGrant = (name: string): boolean =>
  name === ClaimFact.name || name === SuspensionFact.name || GrantKind.find(name) !== undefined;

export function pastGrants(log: PastLog, { resource }: Question): GrantRecords {
  return {
    tenant: log.name,
    facts: log,
    newest: (filter, limit, after) => log.newest(filter, limit, after),
    async heldBy(holder) {
      // No event is found by a guest.
      const facts = await log.find(holder.startsWith('guest:') ? resource : holder);
      const grants = grantsIn(
        facts.filter(({ name }) => isOfGrant(name)),
        log.name,
        log.moment.time.toISOString(),
      );
      return grants.filter(({ subject }) => subject === holder);
    },
  };
}
