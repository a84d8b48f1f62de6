import type { Sql } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import type { AdministrationEvent } from '#libs/policy/domain';
import { PLATFORM_STREAM } from '#libs/shared/kernel';
import { appendBatch } from './events.js';
import { lockHead } from './heads.js';
import type { Origin } from './logged-event.js';

/**
 * Records a change of a key or of the schema, in the transaction that makes it. Returns the event's time, which is
 * after that of every tenant's last event.
 */
export async function recordAdministration(sql: Sql, event: AdministrationEvent, origin: Origin): Promise<Date> {
  const head = await lockHead(sql, PLATFORM_STREAM);
  await appendBatch(sql, policy, head, [event], origin);
  return head.nextTime;
}
