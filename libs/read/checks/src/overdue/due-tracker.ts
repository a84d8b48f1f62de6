import { setImmediate as nextTurn } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { Sql } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import { dueAtIn, type Instant } from '#libs/policy/domain';
import { type DueRange, readDue, readDueEvents, readHead } from '#libs/store/event-log';
import type { SchemaModel } from '#libs/store/schema';
import { DueIndex } from './due-index.js';

/** What falls due this soon is loaded early, so that the end of a term does not find a reader unprepared. */
export const LOOKAHEAD_MS = 15_000;
const PAGE_SIZE = 2000;
const TENANTS_REMEMBERED = 1000;
/** An index only grows, so it is built anew after this long. */
const INDEX_LIFE_MS = 10 * 60_000;

/** What a reader needs the index to cover. */
export interface Coverage {
  readonly tenant: string;
  readonly model: SchemaModel;
  /** Where the state that it reads stands in the log. */
  readonly position: number;
  /** Where the log itself stood. */
  readonly head: number;
  readonly now: number;
}

interface Tracked {
  readonly index: DueIndex;
  readonly model: SchemaModel;
  /** The index knows what the events after `from`, up to `followed`, did to waiting facts. */
  readonly from: number;
  followed: number;
  /** It has every fact that is due by this time. */
  horizon: number;
  loading?: Promise<void>;
}

const toInstant = (ms: number): Instant => new Date(ms).toISOString();

/**
 * Keeps a `DueIndex` for each tenant that has something due. A fact leaves the tables when its end is recorded, which
 * is before any checkpoint shows that end, so the index takes the waiting facts and the events that cleared some.
 */
export class DueTracker {
  private readonly byTenant = new LRUCache<string, Tracked>({
    max: TENANTS_REMEMBERED,
    ttl: INDEX_LIFE_MS,
    ttlAutopurge: true,
  });

  async indexFor(sql: Sql, { tenant, model, position, head, now }: Coverage): Promise<DueIndex> {
    let tracked = this.byTenant.get(tenant);
    if (tracked?.model !== model || position < tracked.from) {
      tracked = { index: new DueIndex(tenant, model), model, from: position, followed: position, horizon: 0 };
      this.byTenant.set(tenant, tracked);
    }
    const own = tracked;
    while (own.horizon < now || own.followed < head) {
      await (own.loading ??= this.load(sql, tenant, own, now, head).finally(() => (own.loading = undefined)));
    }
    return own.index;
  }

  /** Whether all that is due by a time is loaded, or being loaded. */
  isPreparedFor(tenant: string, time: number): boolean {
    const tracked = this.byTenant.peek(tenant);
    return tracked !== undefined && (tracked.horizon >= time || tracked.loading !== undefined);
  }

  forget(tenant: string): void {
    this.byTenant.delete(tenant);
  }

  /** The facts are read before the events, so one that is cleared in between is found in the second. */
  private async load(sql: Sql, tenant: string, tracked: Tracked, now: number, head: number): Promise<void> {
    const horizon = tracked.horizon < now ? now + LOOKAHEAD_MS : tracked.horizon;
    if (horizon > tracked.horizon) {
      await this.loadFacts(sql, tenant, tracked, horizon);
      head = Math.max(head, (await readHead(sql, tenant))?.position ?? 0);
    }
    while (tracked.followed < head) {
      const upTo = Math.min(tracked.followed + PAGE_SIZE, head);
      for (const event of await readDueEvents(sql, tenant, { after: tracked.followed, upTo })) {
        const { fact, key, before, after } = policy.effectOf(event);
        if (before) tracked.index.note({ key, name: fact.name, data: before }, event.position);
        // One that is due later comes with the facts of a later horizon.
        if (after && (dueAtIn(after) ?? '') <= toInstant(horizon))
          tracked.index.note({ key, name: fact.name, data: after });
      }
      tracked.followed = upTo;
      await nextTurn();
    }
    tracked.horizon = horizon;
  }

  private async loadFacts(sql: Sql, tenant: string, { index, horizon: from }: Tracked, to: number): Promise<void> {
    let after: DueRange['after'] = from > 0 ? { dueAt: toInstant(from) } : undefined;
    for (;;) {
      const facts = await readDue(sql, tenant, { after, upTo: toInstant(to), limit: PAGE_SIZE });
      for (const fact of facts) index.note(fact);
      const last = facts[PAGE_SIZE - 1];
      if (!last) return;
      after = { dueAt: dueAtIn(last.data) ?? '', key: last.key };
      // PGlite answers without leaving this turn, and other requests are waiting.
      await nextTurn();
    }
  }
}
