import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { splitRef, within } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { SpiceDbRefusal } from '#libs/infra/spicedb';
import type { Question } from '../question.js';
import type { Snapshot, Verdict } from '../snapshot.js';
import { Holders } from './holders.js';
import { Memory } from './memory.js';
import type { Timeline } from './timelines.js';

const MOST_AT_ONCE = 16;
const TARGETS_WATCHED = 30_000;
const FINISH_MS = 2000;
/** A list is expected to save this many times what its target's misses have cost so far. */
const WORTH = 4;
/** The weight of the latest list in the running mean of their times. */
const LATEST = 0.1;

/** A check that had to go to SpiceDB. */
export interface Miss {
  readonly timeline: Timeline;
  readonly target: string;
  readonly question: Question;
  /** Where it was asked. */
  readonly snapshot: Snapshot;
  readonly verdict: Verdict;
  /** Its share of the time that its request waited. */
  readonly ms: number;
}

/**
 * Lists the holders of a permission on a resource, from its second miss on and once a list looks worth its time.
 * That time depends on the tenant: a list reads all of its deactivated users, for one. No caller waits for a list.
 */
@Injectable()
export class Lister implements OnModuleDestroy {
  /** By target, the time that its misses have taken. Minus infinity if it cannot be listed. */
  private readonly spent = new LRUCache<string, number>({ max: TARGETS_WATCHED });
  private readonly listMs = new WeakMap<Timeline, number>();
  private readonly running = new Map<string, Promise<void>>();
  /** Where SpiceDB has contradicted itself. */
  private readonly distrusted = new WeakSet<Timeline>();
  private stopped = false;

  constructor(
    private readonly memory: Memory,
    private readonly log: Log,
  ) {}

  note(miss: Miss): void {
    const { timeline, target, question, ms } = miss;
    if (this.stopped || this.running.has(target) || !this.serves(timeline, question)) return;
    if (!timeline.reach.warnsAllAlike(splitRef(question.resource).type, question.permission)) return;
    const before = this.spent.get(target);
    const due = before !== undefined && WORTH * (before + ms) >= (this.listMs.get(timeline) ?? 0);
    if (!due || this.running.size >= MOST_AT_ONCE) return void this.spent.set(target, (before ?? 0) + ms);
    this.spent.delete(target);
    this.running.set(
      target,
      this.list(miss).finally(() => this.running.delete(target)),
    );
  }

  /** Whether a list may answer the question. */
  serves(timeline: Timeline, { subject }: Question): boolean {
    return subject.startsWith('user:') && !this.distrusted.has(timeline);
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped = true;
    await within(FINISH_MS, 'SpiceDB', Promise.all(this.running.values())).catch(() => undefined);
  }

  private async list({ timeline, target, question, snapshot, verdict }: Miss): Promise<void> {
    const started = performance.now();
    try {
      const holders = await Holders.read(snapshot, question);
      if (!holders) this.spent.set(target, -Infinity);
      else if (holders.verdictFor(question.subject).allowed === verdict.allowed)
        this.memory.keepHolders(target, holders, snapshot.provenance?.position ?? 0);
      else {
        this.distrusted.add(timeline);
        this.log.warn("SpiceDB's lookup contradicts its check; only checks are used for this tenant", {
          tenant: snapshot.tenant,
          ...question,
        });
      }
    } catch (error) {
      // Checks go on answering, and they report whatever is wrong with SpiceDB.
      if (error instanceof SpiceDbRefusal) this.spent.set(target, -Infinity);
    }
    const mean = this.listMs.get(timeline) ?? 0;
    this.listMs.set(timeline, mean + LATEST * (performance.now() - started - mean));
  }
}
