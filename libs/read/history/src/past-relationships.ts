import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Sql } from '#libs/infra/database';
import {
  pagesOfEvents,
  type PositionRange,
  readHead,
  resourcesOfType,
  tuplesEndingIn,
  tuplesInRanges,
} from '#libs/store/event-log';
import { chunks, entry, exhausted, PLATFORM_STREAM, unavailable } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { type Tuple, updatesOf } from '#libs/infra/spicedb';
import { MAX_RELATIONSHIPS_READ, tooManyRelationships } from '#libs/read/checks';
import { type LogMoment, momentOf } from './moments.js';

/** The most events between a moment and the nearer end of its log. */
export const MAX_EVENTS_AWAY = 1_000_000;

/** A query asks for one row too many, to learn whether the limit is passed. */
const OVER_LIMIT = MAX_RELATIONSHIPS_READ + 1;
const PATTERNS_PER_QUERY = 2000;

/** A whole relationship, or the start of some: up to the `@`, or up to the `:` after the subject's type. */
export type Pattern = string;

const isPrefix = (pattern: Pattern): boolean => pattern.endsWith('@') || pattern.endsWith(':');
const prefixOf = (tuple: Tuple): string => tuple.slice(0, tuple.indexOf('@') + 1);

/**
 * A tenant's relationships as they stood at one moment. It comes from whichever end of the log is nearer: by
 * applying the events up to the moment, or by taking today's table and undoing the events since.
 */
export class PastRelationships {
  /** Whether each relationship that the log mentions existed at the moment, by `resource#relation@`. It overrules the table. */
  private readonly known = new Map<string, Map<Tuple, boolean>>();
  private size = 0;
  /** How far the events since the moment have been undone; undefined if the table plays no part. */
  private undoneTo?: number;
  private undoing: Promise<void> = Promise.resolve();

  private constructor(
    private readonly sql: Sql,
    private readonly tenant: string,
    readonly matters: (tuple: Tuple) => boolean,
  ) {}

  /** Only the relationships that `matters` accepts may be asked for afterwards. */
  static async open(
    sql: Sql,
    tenant: string,
    { position, time, late = [] }: LogMoment,
    matters: (tuple: Tuple) => boolean,
  ): Promise<PastRelationships> {
    const past = new PastRelationships(sql, tenant, matters);
    const head = await readHead(sql, tenant);
    // Deleting a tenant empties its table without an event for each row, so that cannot be undone.
    const since = !head || head.deleted || tenant === PLATFORM_STREAM ? Infinity : head.position - position;
    if (!head?.deleted || position < head.position) {
      if (Math.min(position, since) > MAX_EVENTS_AWAY) {
        throw exhausted(
          `position ${position} is over ${MAX_EVENTS_AWAY} events from either end of the log; choose a nearer moment`,
        );
      }
      if (since < position) past.undoneTo = position;
      else await past.replay(tenant, position);
      for (const range of late) await past.overlay(range);
    }
    if (tenant !== PLATFORM_STREAM)
      await past.replay(PLATFORM_STREAM, (await momentOf(sql, PLATFORM_STREAM, { time })).position);
    return past;
  }

  /** The relationships that match each pattern. */
  async matching(patterns: readonly Pattern[]): Promise<Map<Pattern, Tuple[]>> {
    const rows: { pattern: Pattern; tuple: Tuple }[] = [];
    for (const part of chunks(patterns, PATTERNS_PER_QUERY)) {
      const ranges = part.map((pattern) => ({ first: pattern, last: isPrefix(pattern) ? `${pattern}~` : pattern }));
      for (const { first, tuple } of await this.today(() => tuplesInRanges(this.sql, this.tenant, ranges, OVER_LIMIT)))
        rows.push({ pattern: first, tuple });
      if (rows.length > MAX_RELATIONSHIPS_READ) throw tooManyRelationships();
    }
    const found = new Map(patterns.map((pattern): [Pattern, Tuple[]] => [pattern, []]));
    for (const { pattern, tuple } of rows) if (!this.overruled(tuple)) found.get(pattern)?.push(tuple);
    for (const [pattern, tuples] of found) {
      const group = this.known.get(prefixOf(pattern));
      if (isPrefix(pattern)) {
        for (const [tuple, present] of group ?? []) if (present && tuple.startsWith(pattern)) tuples.push(tuple);
      } else if (group?.get(pattern)) tuples.push(pattern);
    }
    return found;
  }

  /** The relationships on resources of a type that end in one of these `#relation@subject`. */
  async endingIn(type: string, endings: readonly string[]): Promise<Tuple[]> {
    const rows = await this.today(() => tuplesEndingIn(this.sql, this.tenant, type, endings, OVER_LIMIT));
    if (rows.length > MAX_RELATIONSHIPS_READ) throw tooManyRelationships();
    const wanted = new Set(endings);
    return [
      ...rows.filter((tuple) => !this.overruled(tuple)),
      ...this.knownOf(type).filter((tuple) => wanted.has(tuple.slice(tuple.indexOf('#')))),
    ];
  }

  /** The objects of a type, in SpiceDB's ids. One made since the moment may be among them; nobody held anything on it. */
  async objectsOf(type: string): Promise<string[]> {
    const rows = await this.today(() => resourcesOfType(this.sql, this.tenant, type));
    const known = this.knownOf(type).map((tuple) => tuple.slice(0, tuple.indexOf('#')));
    return [...new Set([...rows, ...known])];
  }

  private knownOf(type: string): Tuple[] {
    const tuples: Tuple[] = [];
    for (const [group, states] of this.known) {
      if (group.startsWith(`${type}:`)) for (const [tuple, present] of states) if (present) tuples.push(tuple);
    }
    return tuples;
  }

  private overruled(tuple: Tuple): boolean {
    return this.known.get(prefixOf(tuple))?.has(tuple) ?? false;
  }

  /** Reads today's rows, and only then the events since the moment, so that every change that the rows show is undone. */
  private async today<Row>(read: () => Promise<Row[]>): Promise<Row[]> {
    if (this.undoneTo === undefined) return [];
    const rows = await read();
    await (this.undoing = this.undoing.then(() => this.undo()));
    // PGlite answers without leaving this turn, and other requests are waiting.
    await nextTurn();
    return rows;
  }

  private async undo(): Promise<void> {
    for await (const events of pagesOfEvents(this.sql, this.tenant, this.undoneTo ?? 0)) {
      for (const event of events) {
        if (policy.endsTenant(event)) throw unavailable('the tenant was deleted meanwhile; ask again');
        for (const { tuple, present } of updatesOf(policy, this.tenant, event)) {
          if (!this.overruled(tuple)) this.note(tuple, !present);
        }
        this.undoneTo = event.position;
      }
      await nextTurn();
    }
  }

  /** Applies events that stand after the moment in the log, but belong before it. */
  private async overlay({ after, upTo }: PositionRange): Promise<void> {
    for await (const events of pagesOfEvents(this.sql, this.tenant, after, upTo)) {
      for (const { tuple, present } of events.flatMap((event) => updatesOf(policy, this.tenant, event))) {
        this.forget(tuple);
        this.note(tuple, present);
      }
      await nextTurn();
    }
  }

  private async replay(log: string, upTo: number): Promise<void> {
    for await (const events of pagesOfEvents(this.sql, log, 0, upTo)) {
      for (const { tuple, present } of events.flatMap((event) => updatesOf(policy, log, event))) {
        if (present) this.note(tuple, true);
        else this.forget(tuple);
      }
      await nextTurn();
    }
  }

  private note(tuple: Tuple, present: boolean): void {
    if (!this.matters(tuple)) return;
    if (++this.size > MAX_RELATIONSHIPS_READ) throw tooManyRelationships();
    entry(this.known, prefixOf(tuple), () => new Map()).set(tuple, present);
  }

  private forget(tuple: Tuple): void {
    const group = this.known.get(prefixOf(tuple));
    if (group?.delete(tuple)) this.size--;
    if (group?.size === 0) this.known.delete(prefixOf(tuple));
  }
}
