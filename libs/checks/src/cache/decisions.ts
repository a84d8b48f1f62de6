import { Injectable } from '@nestjs/common';
import type { Counter } from 'prom-client';
import { entry, HallpassError } from '#libs/kernel';
import { Metrics } from '#libs/runtime';
import type { Question } from '../question.js';
import type { Snapshot } from '../snapshot.js';
import { type Answer, askJoined } from './bulk-checks.js';
import { Lister } from './lister.js';
import { Memory, targetOf } from './memory.js';
import { type Timeline, Timelines } from './timelines.js';

/** How long misses keep going to one revision, whose sub-results SpiceDB has cached. */
const ANCHOR_MS = 30_000;

const positionOf = (snapshot: Snapshot): number => snapshot.provenance?.position ?? 0;

interface Unanswered {
  readonly index: number;
  readonly question: Question;
  readonly target: string;
  /** The last position that could have changed the answer. */
  readonly changed: number;
  readonly listable: boolean;
}

/**
 * SpiceDB's answers, remembered for exactly as long as no event can have changed them. Time plays no part: a
 * reader brings a fresh snapshot, and the log between that and the answer says whether it still holds.
 */
@Injectable()
export class Decisions {
  private readonly anchors = new WeakMap<Timeline, { snapshot: Snapshot; until: number }>();
  private readonly probes = new Map<Snapshot, Promise<void>>();
  private readonly counted: Counter<'from'>;

  constructor(
    private readonly timelines: Timelines,
    private readonly memory: Memory,
    private readonly lister: Lister,
    metrics: Metrics,
  ) {
    this.counted = metrics.counter('decisions_total', 'Checks decided, by where the answer came from.', ['from']);
  }

  async of(snapshot: Snapshot, questions: readonly Question[]): Promise<Answer[]> {
    const { memory } = this;
    const timeline = memory.enabled ? await this.timelines.reaching(snapshot) : undefined;
    if (!timeline) {
      this.count('spicedb', questions.length);
      return Promise.all(questions.map((question) => askJoined(snapshot, question)));
    }
    if (!snapshot.spicedb.answering) await this.probe(snapshot);

    const { reach, marks } = timeline;
    const trusted = this.lister.trusts(timeline);
    const answers: Answer[] = [];
    const misses: Unanswered[] = [];
    let listed = 0;
    questions.forEach(({ subject, permission, resource }, index) => {
      const type = resource.slice(0, resource.indexOf(':'));
      const question = { subject, permission: reach.original(type, permission), resource };
      const target = targetOf(timeline, question);
      const changed = marks.lastChange(question, type);
      // Another reader may have followed the log past this one's snapshot.
      const since = changed <= positionOf(snapshot) ? changed : Infinity;
      const isUser = subject.startsWith('user:');
      const own = memory.verdict(target, subject, since);
      const known = own ?? (isUser && trusted ? memory.listed(target, subject, since) : undefined);
      if (known && !own) listed++;
      if (known) answers[index] = known;
      else misses.push({ index, question, target, changed, listable: isUser && reach.warnsAllAlike(type, permission) });
    });
    this.count('cache', questions.length - misses.length - listed);
    this.count('list', listed);
    this.count('spicedb', misses.length);
    if (misses.length > 0) await this.resolve(timeline, snapshot, misses, answers);
    return answers;
  }

  private count(from: 'cache' | 'list' | 'spicedb', decisions: number): void {
    if (decisions > 0) this.counted.inc({ from }, decisions);
  }

  private async resolve(timeline: Timeline, fresh: Snapshot, misses: Unanswered[], answers: Answer[]): Promise<void> {
    const started = performance.now();
    const anchor = this.anchorOf(timeline, fresh);
    const ask = async ({ index, question, target, changed, listable }: Unanswered): Promise<void> => {
      const snapshot = changed <= Math.min(positionOf(anchor), positionOf(fresh)) ? anchor : fresh;
      const verdict = (answers[index] = await askJoined(snapshot, question));
      if (verdict instanceof HallpassError) return;
      this.memory.keepVerdict(target, question.subject, verdict, positionOf(fresh));
      const ms = (performance.now() - started) / misses.length;
      if (listable) this.lister.note({ timeline, target, question, snapshot, verdict, ms });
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
    return entry(this.probes, snapshot, () =>
      snapshot.confirmed(false, () => Promise.resolve()).finally(() => this.probes.delete(snapshot)),
    );
  }
}
