import { Injectable } from '@nestjs/common';
import { entry, HallpassError, within } from '#libs/shared/kernel';
import { Metrics } from '#libs/shared/runtime';
import type { Question } from '../question.js';
import type { Snapshot } from '../snapshot.js';
import { type Answer, askJoined } from './bulk-checks.js';
import { HolderListLoader } from './holder-list-loader.js';
import { AnswerStore, targetOf } from './answer-store.js';
import { type CacheEpoch, CacheEpochs } from './cache-epochs.js';

/** How long misses keep going to one pinned revision, for which SpiceDB has partial results in its own cache. */
const PIN_MS = 30_000;
/** How long a check waits for a search that may show its cached answer to be still right. */
const SEARCH_PATIENCE_MS = 250;

const positionOf = (snapshot: Snapshot): number => snapshot.provenance?.position ?? 0;

/** One question of a request. A permission that only renames another has been replaced by that one. */
interface Asked {
  readonly index: number;
  readonly question: Question;
  /** The type of the resource. */
  readonly type: string;
  readonly target: string;
}

/**
 * Answers checks, from the cache where it can and from SpiceDB otherwise. Nothing expires by time: each reader brings a
 * fresh snapshot, and a cached answer is used if no event between the answer and that snapshot can have changed it.
 */
@Injectable()
export class CheckCache {
  private readonly pins = new WeakMap<CacheEpoch, { snapshot: Snapshot; until: number }>();
  private readonly probes = new Map<Snapshot, Promise<void>>();
  private readonly decided = { cache: 0, list: 0, spicedb: 0 };

  constructor(
    private readonly epochs: CacheEpochs,
    private readonly store: AnswerStore,
    private readonly lists: HolderListLoader,
    metrics: Metrics,
  ) {
    metrics.labelledCounter('decisions_total', 'Checks decided, by where the answer came from.', 'from', this.decided);
  }

  async decide(snapshot: Snapshot, questions: readonly Question[]): Promise<Answer[]> {
    const { store } = this;
    const epoch = store.enabled ? await this.epochs.caughtUpTo(snapshot) : undefined;
    if (!epoch) {
      this.decided.spicedb += questions.length;
      return Promise.all(questions.map((question) => askJoined(snapshot, question)));
    }
    if (!snapshot.spicedb.answering) await this.probe(snapshot);

    const answers: Answer[] = [];
    let misses = questions
      .map((question, index) => this.prepare(epoch, question, index))
      .filter((asked) => !this.recall(epoch, snapshot, asked, answers));
    // A recent change invalidates whole types until its dependents are found. Most answers turn out to be unaffected,
    // and waiting to learn that is quicker than asking SpiceDB again.
    const searches = misses.flatMap(({ question, type, target }) =>
      store.has(target, question.subject) ? epoch.invalidations.searchesFor(question, type) : [],
    );
    if (searches.length > 0) {
      await within(SEARCH_PATIENCE_MS, 'SpiceDB', Promise.all(new Set(searches))).catch(() => undefined);
      misses = misses.filter((asked) => !this.recall(epoch, snapshot, asked, answers));
    }
    if (misses.length > 0) await this.resolve(epoch, snapshot, misses, answers);
    return answers;
  }

  private prepare(epoch: CacheEpoch, { subject, permission, resource }: Question, index: number): Asked {
    const type = resource.slice(0, resource.indexOf(':'));
    const question = { subject, permission: epoch.dependencies.original(type, permission), resource };
    return { index, question, type, target: targetOf(epoch, question) };
  }

  /** Fills in the answer, if a remembered one still holds. */
  private recall(epoch: CacheEpoch, snapshot: Snapshot, asked: Asked, answers: Answer[]): boolean {
    const { index, question, type, target } = asked;
    const changed = epoch.invalidations.lastChange(question, type);
    // Another reader may have followed the log past this one's snapshot.
    if (changed > positionOf(snapshot)) return false;
    const { subject } = question;
    const listed = this.lists.serves(epoch, question) ? this.store.listed(target, subject, changed) : undefined;
    const known = listed ?? this.store.verdict(target, subject, changed);
    if (!known) return false;
    this.decided[listed ? 'list' : 'cache']++;
    answers[index] = known;
    return true;
  }

  private async resolve(epoch: CacheEpoch, fresh: Snapshot, misses: Asked[], answers: Answer[]): Promise<void> {
    this.decided.spicedb += misses.length;
    const started = performance.now();
    const pinned = this.pinnedSnapshot(epoch, fresh);
    const ask = async ({ index, question, type, target }: Asked): Promise<void> => {
      const changed = epoch.invalidations.lastChange(question, type);
      const snapshot = changed <= Math.min(positionOf(pinned), positionOf(fresh)) ? pinned : fresh;
      const verdict = (answers[index] = await askJoined(snapshot, question));
      if (verdict instanceof HallpassError) return;
      this.store.keepVerdict(target, question.subject, verdict, positionOf(fresh));
      const ms = (performance.now() - started) / misses.length;
      this.lists.noteMiss({ epoch, target, question, snapshot, verdict, ms });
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
