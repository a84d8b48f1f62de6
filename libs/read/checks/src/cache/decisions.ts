import { Injectable } from '@nestjs/common';
import { entry, HallpassError, within } from '#libs/shared/kernel';
import { Metrics } from '#libs/shared/runtime';
import type { Question } from '../question.js';
import type { Snapshot } from '../snapshot.js';
import { type Answer, askJoined } from './bulk-checks.js';
import { Lister } from './lister.js';
import { Memory, targetOf } from './memory.js';
import { type Timeline, Timelines } from './timelines.js';

/** How long misses keep going to one revision, whose sub-results SpiceDB has cached. */
const ANCHOR_MS = 30_000;
const SEARCH_PATIENCE_MS = 250;

const positionOf = (snapshot: Snapshot): number => snapshot.provenance?.position ?? 0;

/** One question of a request, under the permission's original name. */
interface Asked {
  readonly index: number;
  readonly question: Question;
  /** The resource's. */
  readonly type: string;
  readonly target: string;
}

/**
 * SpiceDB's answers, remembered for exactly as long as no event can have changed them. Time plays no part: a
 * reader brings a fresh snapshot, and the log between that and the answer says whether it still holds.
 */
@Injectable()
export class Decisions {
  private readonly anchors = new WeakMap<Timeline, { snapshot: Snapshot; until: number }>();
  private readonly probes = new Map<Snapshot, Promise<void>>();
  private readonly decided = { cache: 0, list: 0, spicedb: 0 };

  constructor(
    private readonly timelines: Timelines,
    private readonly memory: Memory,
    private readonly lister: Lister,
    metrics: Metrics,
  ) {
    metrics.labelledCounter('decisions_total', 'Checks decided, by where the answer came from.', 'from', this.decided);
  }

  async of(snapshot: Snapshot, questions: readonly Question[]): Promise<Answer[]> {
    const { memory } = this;
    const timeline = memory.enabled ? await this.timelines.reaching(snapshot) : undefined;
    if (!timeline) {
      this.decided.spicedb += questions.length;
      return Promise.all(questions.map((question) => askJoined(snapshot, question)));
    }
    if (!snapshot.spicedb.answering) await this.probe(snapshot);

    const answers: Answer[] = [];
    let misses = questions
      .map((question, index) => this.prepare(timeline, question, index))
      .filter((asked) => !this.recall(timeline, snapshot, asked, answers));
    // Most of what a fresh change puts in doubt turns out untouched, and finding out is quicker than asking again.
    const searches = misses.flatMap(({ question, type, target }) =>
      memory.has(target, question.subject) ? timeline.marks.searchesFor(question, type) : [],
    );
    if (searches.length > 0) {
      await within(SEARCH_PATIENCE_MS, 'SpiceDB', Promise.all(new Set(searches))).catch(() => undefined);
      misses = misses.filter((asked) => !this.recall(timeline, snapshot, asked, answers));
    }
    if (misses.length > 0) await this.resolve(timeline, snapshot, misses, answers);
    return answers;
  }

  private prepare(timeline: Timeline, { subject, permission, resource }: Question, index: number): Asked {
    const type = resource.slice(0, resource.indexOf(':'));
    const question = { subject, permission: timeline.reach.original(type, permission), resource };
    return { index, question, type, target: targetOf(timeline, question) };
  }

  /** Fills in the answer, if a remembered one still holds. */
  private recall(timeline: Timeline, snapshot: Snapshot, asked: Asked, answers: Answer[]): boolean {
    const { index, question, type, target } = asked;
    const changed = timeline.marks.lastChange(question, type);
    // Another reader may have followed the log past this one's snapshot.
    if (changed > positionOf(snapshot)) return false;
    const { subject } = question;
    const listed = this.lister.serves(timeline, question) ? this.memory.listed(target, subject, changed) : undefined;
    const known = listed ?? this.memory.verdict(target, subject, changed);
    if (!known) return false;
    this.decided[listed ? 'list' : 'cache']++;
    answers[index] = known;
    return true;
  }

  private async resolve(timeline: Timeline, fresh: Snapshot, misses: Asked[], answers: Answer[]): Promise<void> {
    this.decided.spicedb += misses.length;
    const started = performance.now();
    const anchor = this.anchorOf(timeline, fresh);
    const ask = async ({ index, question, type, target }: Asked): Promise<void> => {
      const changed = timeline.marks.lastChange(question, type);
      const snapshot = changed <= Math.min(positionOf(anchor), positionOf(fresh)) ? anchor : fresh;
      const verdict = (answers[index] = await askJoined(snapshot, question));
      if (verdict instanceof HallpassError) return;
      this.memory.keepVerdict(target, question.subject, verdict, positionOf(fresh));
      const ms = (performance.now() - started) / misses.length;
      this.lister.note({ timeline, target, question, snapshot, verdict, ms });
    };
    await Promise.all(misses.map(ask)).catch((error: unknown) => {
      this.anchors.delete(timeline);
      throw error;
    });
  }

  /**
   * Every write gives SpiceDB a new revision and so a cold cache. A question that nothing has touched since an
   * earlier revision has the same answer there, so it is asked there.
   */
  private anchorOf(timeline: Timeline, snapshot: Snapshot): Snapshot {
    const anchor = this.anchors.get(timeline);
    if (anchor && Date.now() <= anchor.until) return anchor.snapshot;
    this.anchors.set(timeline, { snapshot, until: Date.now() + ANCHOR_MS });
    return snapshot;
  }

  /** A remembered answer would still be right, but the promise is UNAVAILABLE while SpiceDB is away. */
  private probe(snapshot: Snapshot): Promise<void> {
    return entry(this.probes, snapshot, () => snapshot.confirm(false).finally(() => this.probes.delete(snapshot)));
  }
}
