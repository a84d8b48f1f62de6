import { Injectable } from '@nestjs/common';
import { entry, HallpassError } from '#libs/shared/kernel';
import { Metrics } from '#libs/shared/runtime';
import type { CheckCounts } from '../answer-index/build/pace.js';
import { Demands } from '../answer-index/demands.js';
import { type IndexedVerdict, IndexReader } from '../answer-index/index-reader.js';
import type { Question } from '../question.js';
import { positionOf, type Snapshot } from '../snapshot.js';
import { AnswerStore, keyOf } from './answer-store.js';
import { type Answer, BulkChecks } from './bulk-checks.js';
import { type CacheEpoch, CacheEpochs } from './cache-epochs.js';
import { waitForSearches } from './invalidation-log.js';

/** How long misses keep going to one pinned revision, for which SpiceDB has partial results in its own cache. */
const PIN_MS = 30_000;

/** One question of a request. A permission that only renames another has been replaced by that one. */
interface Asked {
  readonly at: number;
  readonly question: Question;
  /** The type of the resource. */
  readonly type: string;
  readonly key: string;
  /** What the index has for it, once it has been asked. */
  indexed?: IndexedVerdict;
}

/**
 * Answers checks: from memory, else from the index, else from SpiceDB. Nothing expires by time. Each reader brings a
 * fresh snapshot, and a stored answer is used if no event between the answer and that snapshot can have changed it.
 */
@Injectable()
export class CheckCache {
  private readonly bulk = new BulkChecks();
  private readonly pins = new WeakMap<CacheEpoch, { snapshot: Snapshot; until: number }>();
  private readonly probes = new Map<Snapshot, Promise<void>>();
  private readonly decided = { cache: 0, list: 0, spicedb: 0 };

  constructor(
    private readonly epochs: CacheEpochs,
    private readonly store: AnswerStore,
    private readonly index: IndexReader,
    private readonly demands: Demands,
    metrics: Metrics,
  ) {
    metrics.labelledCounter('decisions_total', 'Checks decided, by where the answer came from.', 'from', this.decided);
  }

  get counts(): CheckCounts {
    const { cache, list, spicedb } = this.decided;
    return { checks: cache + list + spicedb, misses: spicedb };
  }

  /**
   * PGlite has one connection, so do not call it in a transaction. Questions that only complete a lookup give the index
   * no reason to list the holders of every resource.
   */
  async decide(snapshot: Snapshot, questions: readonly Question[], purpose?: 'for a lookup'): Promise<Answer[]> {
    const epoch = await this.epochOf(snapshot);
    if (!epoch) {
      this.decided.spicedb += questions.length;
      return Promise.all(questions.map((question) => this.bulk.ask(snapshot, question)));
    }
    const answers: Answer[] = [];
    const unknown = (asked: Asked): boolean => !this.recall(epoch, snapshot, asked, answers);
    let misses = questions.map((question, at) => this.prepare(epoch, question, at)).filter(unknown);
    if (misses.length === 0) return answers;

    await Promise.all(
      misses.map(async (asked) => (asked.indexed = await this.index.verdict(snapshot, asked.question, asked.type))),
    );
    misses = misses.filter(unknown);
    // A recent change invalidates whole types until its dependents are found. Most answers turn out to be unaffected.
    const searches = misses.flatMap(({ question, type, key, indexed }) =>
      indexed || this.store.has(key) ? epoch.invalidations.searchesFor(question.subject, type) : [],
    );
    if (searches.length > 0) {
      await waitForSearches(searches);
      misses = misses.filter(unknown);
    }
    if (misses.length === 0) return answers;
    const noted = purpose
      ? []
      : misses.flatMap(({ question, type }) => this.demands.noteMiss(snapshot, epoch, question, type) ?? []);
    await Promise.all([this.resolve(epoch, snapshot, misses, answers), ...noted]);
    return answers;
  }

  /** Undefined if no stored answer may be used for this snapshot. */
  async epochOf(snapshot: Snapshot): Promise<CacheEpoch | undefined> {
    const epoch = this.store.enabled ? await this.epochs.caughtUpTo(snapshot) : undefined;
    if (epoch && !snapshot.spicedb.answering) await this.probe(snapshot);
    return epoch;
  }

  private prepare(epoch: CacheEpoch, { subject, permission, resource }: Question, at: number): Asked {
    const type = resource.slice(0, resource.indexOf(':'));
    const question = { subject, permission: epoch.dependencies.original(type, permission), resource };
    return { at, question, type, key: keyOf(epoch, question) };
  }

  /** Fills in the answer, if a stored one still holds. */
  private recall(epoch: CacheEpoch, snapshot: Snapshot, asked: Asked, answers: Answer[]): boolean {
    const { at, question, type, key, indexed } = asked;
    const changed = epoch.invalidations.lastChange(question, type);
    // Another reader may have followed the log past this one's snapshot.
    if (changed > positionOf(snapshot)) return false;
    const listed = indexed && indexed.followed >= changed ? indexed.verdict : undefined;
    const known = listed ?? this.store.get(key, changed);
    if (!known) return false;
    if (listed) {
      this.store.set(key, listed, positionOf(snapshot));
      this.demands.noteHit(snapshot, epoch, { type, permission: question.permission });
    }
    this.decided[listed ? 'list' : 'cache']++;
    answers[at] = known;
    return true;
  }

  private async resolve(epoch: CacheEpoch, fresh: Snapshot, misses: Asked[], answers: Answer[]): Promise<void> {
    this.decided.spicedb += misses.length;
    const pinned = this.pinnedSnapshot(epoch, fresh);
    const ask = async ({ at, question, type, key }: Asked): Promise<void> => {
      const changed = epoch.invalidations.lastChange(question, type);
      const snapshot = changed <= Math.min(positionOf(pinned), positionOf(fresh)) ? pinned : fresh;
      const verdict = (answers[at] = await this.bulk.ask(snapshot, question));
      if (!(verdict instanceof HallpassError)) this.store.set(key, verdict, positionOf(fresh));
    };
    await Promise.all(misses.map(ask)).catch((error: unknown) => {
      this.pins.delete(epoch);
      throw error;
    });
  }

  /**
   * Every write gives SpiceDB a new revision and so a cold cache. A question that nothing has touched since an
   * earlier revision has the same answer there, so it is asked there.
   */
  private pinnedSnapshot(epoch: CacheEpoch, snapshot: Snapshot): Snapshot {
    const pin = this.pins.get(epoch);
    if (pin && Date.now() <= pin.until) return pin.snapshot;
    this.pins.set(epoch, { snapshot, until: Date.now() + PIN_MS });
    return snapshot;
  }

  /** Fails if SpiceDB cannot be reached. A cached answer would still be right, but Hallpass promises UNAVAILABLE then. */
  private probe(snapshot: Snapshot): Promise<void> {
    return entry(this.probes, snapshot, () => snapshot.confirm(false).finally(() => this.probes.delete(snapshot)));
  }
}
