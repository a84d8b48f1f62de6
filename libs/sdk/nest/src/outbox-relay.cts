import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { HallpassError } from '../../client/src/index.cjs';
import { hostLogger } from './host-nest.cjs';
import { runsOf } from './inbox-event.cjs';
import { deleteRows, lease, oldestRows, type OutboxRow, type Queryable } from './outbox-table.cjs';
import type { HallpassPublisher } from './publisher.cjs';

const ROWS_PER_ROUND = 100;
/** How long events wait if the copy that was sending them is killed. */
const LEASE_MS = 3000;
const RETRY_MS = 1000;
const REFUSED_TENANT_RETRY_MS = 30_000;
const REPEAT_LOG_MS = 60_000;
/** How long a stopping service waits for a send. What is cut short stays in the outbox. */
const STOP_MS = 2000;

const messageOf = (error: unknown): string => (error instanceof Error && error.message) || String(error);

/**
 * Sends the outbox's rows in order, and deletes them once they have arrived. Every send starts at its tenant's oldest
 * row, and Hallpass drops copies, so order holds even while two relays send at once. The lease only saves that work.
 */
export class OutboxRelay {
  readonly #holder = randomUUID();
  /** Tenants that the key cannot reach, each with the time of its next try. They must not keep the others waiting. */
  readonly #refused = new Map<string, number>();
  #pause = new AbortController();
  #running?: Promise<void>;
  #stopped = false;
  #loggedAt?: number;

  constructor(
    private readonly database: Queryable,
    private readonly publisher: HallpassPublisher,
    private readonly pollMs: number,
  ) {}

  start(): void {
    this.#running ??= this.#run();
  }

  /** Looks at the table now, and not at the next poll. */
  wake(): void {
    if (this.#loggedAt === undefined) this.#pause.abort();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#pause.abort();
    await Promise.race([this.#running, sleep(STOP_MS, undefined, { ref: false })]);
  }

  async #run(): Promise<void> {
    while (!this.#stopped) {
      const { signal } = (this.#pause = new AbortController());
      let pauseMs = this.pollMs;
      try {
        await this.#drain();
      } catch (error) {
        pauseMs = RETRY_MS;
        if (!this.#stopped) await this.#reportFailure(error);
      }
      await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
    }
  }

  async #drain(): Promise<void> {
    const { database } = this;
    let leased = false;
    try {
      for (let rows = await this.#nextRows(); rows.length > 0 && !this.#stopped; rows = await this.#nextRows()) {
        if (!(leased = await lease(database, this.#holder, LEASE_MS))) return;
        const tenants = [...new Set(rows.map(({ event }) => event.tenant))];
        const sends = tenants.map((tenant) => this.#send(tenant, rows));
        for (const it of await Promise.allSettled(sends)) if (it.status === 'rejected') throw it.reason;
        await this.#reportRecovery();
      }
      await this.#reportRecovery();
    } finally {
      if (leased) await lease(database, this.#holder, 0);
    }
  }

  #nextRows(): Promise<OutboxRow[]> {
    for (const [tenant, retryAt] of this.#refused) if (retryAt <= Date.now()) this.#refused.delete(tenant);
    return oldestRows(this.database, ROWS_PER_ROUND, [...this.#refused.keys()]);
  }

  async #send(tenant: string, all: readonly OutboxRow[]): Promise<void> {
    const rows = all.filter(({ event }) => event.tenant === tenant);
    try {
      for (const run of runsOf(rows.map(({ event }) => event))) {
        const { results, visible } = await this.publisher.send(run);
        // They stay until they are visible, so that an empty outbox means that every read reflects them.
        if (!visible && results[0]?.outcome !== 'queued') throw new Error('Hallpass has not made them visible yet');
        await deleteRows(this.database, rows.splice(0, run.length));
      }
    } catch (error) {
      if (!(error instanceof HallpassError) || error.code !== 'PERMISSION_DENIED') throw error;
      this.#refused.set(tenant, Date.now() + REFUSED_TENANT_RETRY_MS);
      (await hostLogger()).error(`The events of tenant ${JSON.stringify(tenant)} wait in the outbox: ${error.message}`);
    }
  }

  async #reportFailure(error: unknown): Promise<void> {
    if (Date.now() - (this.#loggedAt ?? 0) < REPEAT_LOG_MS) return;
    this.#loggedAt = Date.now();
    (await hostLogger()).error(`Events wait in the outbox, and are tried again every second: ${messageOf(error)}`);
  }

  async #reportRecovery(): Promise<void> {
    if (this.#loggedAt === undefined) return;
    this.#loggedAt = undefined;
    (await hostLogger()).log('The outbox is moving again');
  }
}
