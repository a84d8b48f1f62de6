import type { Sql } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import type { FactSource, StoredFact } from '#libs/policy/domain';
import { entry } from '#libs/shared/kernel';
import { type LogFilter, type LoggedEvent, searchLog } from '#libs/store/event-log';
import type { LogMoment } from './moments.js';

/** A thing's facts are gathered from this many of the newest events about it. */
const EVENTS_READ = 5000;

/**
 * A log as it stood at a moment, and the facts that its events about a thing add up to. A fact that was last written
 * before those events is missed, so this serves explanations and never a verdict. Make one for each request.
 */
export class PastLog implements FactSource {
  readonly empty: boolean;
  private readonly gathered = new Map<string, Promise<StoredFact[]>>();

  constructor(
    private readonly sql: Sql,
    readonly name: string,
    readonly moment: LogMoment,
  ) {
    this.empty = moment.position === 0;
  }

  /** The newest events that match and come after a position, newest first. */
  async newest(filter: LogFilter, limit: number, after = 0): Promise<LoggedEvent[]> {
    const { position, late = [] } = this.moment;
    const search = (from: number, upTo: number): Promise<LoggedEvent[]> =>
      searchLog(this.sql, this.name, filter, { after: Math.max(from, after), upTo }, limit, true);
    const later = await search(position, late.at(-1)?.upTo ?? position);
    const belonging = later.filter((it) =>
      late.some((range) => it.position > range.after && it.position <= range.upTo),
    );
    return [...belonging, ...(await search(0, position))].slice(0, limit);
  }

  /** Only a thing can be found by its key, which is its `type:id`. */
  async get(key: string): Promise<StoredFact | undefined> {
    return (await this.about(key)).find((fact) => fact.key === key);
  }

  async find(reference: string, name?: string): Promise<StoredFact[]> {
    return (await this.about(reference)).filter(
      (fact) => (name ?? fact.name) === fact.name && policy.factNamed(fact.name).refsOf(fact.data).includes(reference),
    );
  }

  private about(reference: string): Promise<StoredFact[]> {
    return entry(this.gathered, reference, async () => {
      const last = new Map<string, StoredFact | undefined>();
      for (const event of await this.newest({ about: [reference], types: [] }, EVENTS_READ)) {
        for (const { fact, key, after } of policy.effectsOf(event).slice(0, 1))
          if (!last.has(key)) last.set(key, after && { key, name: fact.name, data: after });
      }
      return [...last.values()].filter((fact) => fact !== undefined);
    });
  }
}
