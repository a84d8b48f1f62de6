import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { Counter } from 'prom-client';
import { entry, HallpassError } from '#libs/kernel';
import { Metrics } from '#libs/runtime';
import { Settings } from '#libs/settings';
import type { Question } from '../question.js';
import type { Snapshot, Verdict } from '../snapshot.js';
import { type Answer, askJoined, keyOf } from './bulk-checks.js';
import { type Timeline, Timelines } from './timelines.js';

/** How long misses keep going to one revision, whose sub-results SpiceDB has cached. */
const ANCHOR_MS = 30_000;
/** An entry with longer ids than this counts as several, so that the size also bounds memory. */
const CHARACTERS_PER_ENTRY = 128;

interface Remembered {
  readonly verdict: Verdict;
  /** The verdict was true at this position. */
  readonly position: number;
}

/**
 * SpiceDB's answers, remembered for exactly as long as no event can have changed them. Time plays no part: a
 * reader brings a fresh snapshot, and the log between that and the answer says whether it still holds.
 */
@Injectable()
export class Decisions {
  private readonly remembered?: LRUCache<string, Remembered>;
  private readonly anchors = new WeakMap<Timeline, { snapshot: Snapshot; until: number }>();
  private readonly probes = new Map<Snapshot, Promise<void>>();
  private readonly counted: Counter<'from'>;

  constructor(
    private readonly timelines: Timelines,
    settings: Settings,
    metrics: Metrics,
  ) {
    const sizeCalculation = (_: Remembered, key: string): number => Math.ceil(key.length / CHARACTERS_PER_ENTRY);
    if (settings.cacheSize > 0) this.remembered = new LRUCache({ maxSize: settings.cacheSize, sizeCalculation });
    this.counted = metrics.counter('decisions_total', 'Checks decided, from the cache or by SpiceDB.', ['from']);
  }

  async of(snapshot: Snapshot, questions: readonly Question[]): Promise<Answer[]> {
    const { remembered } = this;
    const timeline = remembered && (await this.timelines.reaching(snapshot));
    if (!remembered || !timeline) {
      this.counted.inc({ from: 'spicedb' }, questions.length);
      return Promise.all(questions.map((question) => askJoined(snapshot, question)));
    }
    if (!snapshot.spicedb.answering) await this.probe(snapshot);

    const position = snapshot.provenance?.position ?? 0;
    const answers: Answer[] = [];
    const misses: Promise<void>[] = [];
    questions.forEach((asked, index) => {
      const type = asked.resource.slice(0, asked.resource.indexOf(':'));
      const question = { ...asked, permission: timeline.reach.original(type, asked.permission) };
      const key = `${timeline.id}\t${keyOf(question)}`;
      const changed = timeline.marks.lastChange(question, type);
      const known = remembered.get(key);
      if (known && changed <= Math.min(known.position, position)) {
        answers[index] = known.verdict;
        return;
      }
      const keep = (answer: Answer): void => {
        answers[index] = answer;
        if (!(answer instanceof HallpassError)) remembered.set(key, { verdict: answer, position });
      };
      misses.push(this.ask(timeline, snapshot, question, changed).then(keep));
    });
    this.counted.inc({ from: 'cache' }, questions.length - misses.length);
    if (misses.length > 0) {
      this.counted.inc({ from: 'spicedb' }, misses.length);
      await Promise.all(misses);
    }
    return answers;
  }

  /**
   * Every write gives SpiceDB a new revision and so a cold cache. A question that nothing has touched since an
   * earlier revision has the same answer there, so it is asked there.
   */
  private async ask(timeline: Timeline, snapshot: Snapshot, question: Question, changed: number): Promise<Answer> {
    let anchor = this.anchors.get(timeline);
    if (!anchor || Date.now() > anchor.until)
      this.anchors.set(timeline, (anchor = { snapshot, until: Date.now() + ANCHOR_MS }));
    const unchanged =
      changed <= Math.min(anchor.snapshot.provenance?.position ?? 0, snapshot.provenance?.position ?? 0);
    try {
      return await askJoined(unchanged ? anchor.snapshot : snapshot, question);
    } catch (error) {
      this.anchors.delete(timeline);
      throw error;
    }
  }

  /** A remembered answer would still be right, but the promise is UNAVAILABLE while SpiceDB is away. */
  private probe(snapshot: Snapshot): Promise<void> {
    return entry(this.probes, snapshot, () =>
      snapshot.confirmed(false, () => Promise.resolve()).finally(() => this.probes.delete(snapshot)),
    );
  }
}
