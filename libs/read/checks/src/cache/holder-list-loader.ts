import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { splitRef, within } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { SpiceDbRefusal } from '#libs/infra/spicedb';
import type { Question } from '../question.js';
import type { Snapshot, Verdict } from '../snapshot.js';
import { HolderList } from './holder-list.js';
import { AnswerStore } from './answer-store.js';
import type { CacheEpoch } from './cache-epochs.js';

const MOST_AT_ONCE = 16;
const TARGETS_WATCHED = 30_000;
const FINISH_MS = 2000;
/** A list is expected to save this many times the time that cache misses on its target have taken so far. */
const EXPECTED_SAVING = 4;
/** The weight of the latest list in the running mean of their times. */
const LATEST_WEIGHT = 0.1;

/** A check that had to go to SpiceDB. */
export interface Miss {
  readonly epoch: CacheEpoch;
  readonly target: string;
  readonly question: Question;
  /** The snapshot at which SpiceDB was asked. */
  readonly snapshot: Snapshot;
  readonly verdict: Verdict;
  /** This check's share of the time that its request waited for SpiceDB. */
  readonly ms: number;
}

/**
 * Loads, in the background, the list of all users who hold a permission on a resource (the "target"), so that one entry
 * of the cache answers for every user. It does so from the target's second miss on, and only once the misses have cost
 * enough compared with the time that lists take in this tenant. No caller waits for a list.
 */
@Injectable()
export class HolderListLoader implements OnModuleDestroy {
  /** By target, the time that its misses have taken. Minus infinity if its holders cannot be listed. */
  private readonly spent = new LRUCache<string, number>({ max: TARGETS_WATCHED });
  private readonly listMs = new WeakMap<CacheEpoch, number>();
  private readonly running = new Map<string, Promise<void>>();
  /** The epochs in which SpiceDB's lookup has contradicted its check. No list is used in them. */
  private readonly distrusted = new WeakSet<CacheEpoch>();
  private stopped = false;

  constructor(
    private readonly store: AnswerStore,
    private readonly log: Log,
  ) {}

  noteMiss(miss: Miss): void {
    const { epoch, target, question, ms } = miss;
    if (this.stopped || this.running.has(target) || !this.serves(epoch, question)) return;
    if (!epoch.dependencies.canListHolders(splitRef(question.resource).type, question.permission)) return;
    const before = this.spent.get(target);
    const due = before !== undefined && EXPECTED_SAVING * (before + ms) >= (this.listMs.get(epoch) ?? 0);
    if (!due || this.running.size >= MOST_AT_ONCE) return void this.spent.set(target, (before ?? 0) + ms);
    this.spent.delete(target);
    this.running.set(
      target,
      this.list(miss).finally(() => this.running.delete(target)),
    );
  }

  /** Whether a list may answer the question. */
  serves(epoch: CacheEpoch, { subject }: Question): boolean {
    return subject.startsWith('user:') && !this.distrusted.has(epoch);
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped = true;
    await within(FINISH_MS, 'SpiceDB', Promise.all(this.running.values())).catch(() => undefined);
  }

  private async list({ epoch, target, question, snapshot, verdict }: Miss): Promise<void> {
    const started = performance.now();
    try {
      const holders = await HolderList.read(snapshot, question);
      if (!holders) this.spent.set(target, -Infinity);
      else if (holders.verdictFor(question.subject).allowed === verdict.allowed)
        this.store.keepHolders(target, holders, snapshot.provenance?.position ?? 0);
      else {
        this.distrusted.add(epoch);
        this.log.warn("SpiceDB's lookup contradicts its check; only checks are used for this tenant", {
          tenant: snapshot.tenant,
          ...question,
        });
      }
    } catch (error) {
      // Checks go on answering, and they report whatever is wrong with SpiceDB.
      if (error instanceof SpiceDbRefusal) this.spent.set(target, -Infinity);
    }
    const mean = this.listMs.get(epoch) ?? 0;
    this.listMs.set(epoch, mean + LATEST_WEIGHT * (performance.now() - started - mean));
  }
}
