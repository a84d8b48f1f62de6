import { policy } from '#libs/policy/bundled';
import { ClaimFact, GrantKind, type GrantListing, SuspensionFact } from '#libs/policy/domain';
import type { LoggedEvent } from '#libs/store/event-log';

/** The grant that an event begins or ends, or whose claim or suspension it is about. */
export function grantOf({
  type,
  data,
  tenant,
}: Pick<LoggedEvent, 'type' | 'data' | 'tenant'>): GrantListing | undefined {
  const fact = policy.events.get(type);
  const kind =
    fact === ClaimFact || fact === SuspensionFact ? GrantKind.find(String(data.kind)) : GrantKind.ofEvent(type);
  return kind?.listingOf(data, tenant);
}
