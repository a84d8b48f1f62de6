import type { Sql } from '#libs/infra/database';
import { isAdministration } from '#libs/policy/domain';
import { PLATFORM_STREAM } from '#libs/shared/kernel';
import { type LoggedEvent, readEvents } from '#libs/store/event-log';

/**
 * Compares a backup's platform log with the one here. Making a key or changing the schema here must not keep the
 * backup's system admins out, least of all its dismissals. So where the two logs part, such events of this installation
 * make way, and follow the backup's.
 */
export class PlatformMerge {
  /** By batch. Set once the logs have parted. */
  private displaced?: Map<string, LoggedEvent>;

  private constructor(
    private readonly own: readonly LoggedEvent[],
    private readonly unused: boolean,
  ) {}

  /** `unused`: this installation has never had a tenant. */
  static async begin(sql: Sql, head: number, unused: boolean): Promise<PlatformMerge> {
    return new PlatformMerge(await readEvents(sql, PLATFORM_STREAM, 0, head), unused);
  }

  /**
   * Takes the backup's events in order. At the one where the logs part, it returns the events here that stay ahead of
   * it, or `conflict` if the system admins here have a history of their own.
   */
  meet({ position, batch }: Pick<LoggedEvent, 'position' | 'batch'>): LoggedEvent[] | 'conflict' | undefined {
    const counterpart = this.own[position - 1];
    const parts = !this.displaced && counterpart !== undefined && counterpart.batch !== batch;
    if (parts) {
      const rest = this.own.slice(position - 1);
      // A new installation appoints HALLPASS_SYSTEM_ADMIN by itself. That one event is all that a restore may drop.
      const isNew = this.unused && this.own.filter((event) => !isAdministration(event)).length <= 1;
      if (!isNew && !rest.every(isAdministration)) return 'conflict';
      this.displaced = new Map(rest.filter(isAdministration).map((event) => [event.batch, event]));
    }
    this.displaced?.delete(batch);
    return parts ? this.own.slice(0, position - 1) : undefined;
  }

  /** The events that made way, to follow the backup's last one. A log's times never go back. */
  following(last: Pick<LoggedEvent, 'position' | 'time'>): LoggedEvent[] {
    return [...(this.displaced?.values() ?? [])].map((event, index) => ({
      ...event,
      position: last.position + index + 1,
      time: event.time > last.time ? event.time : last.time,
    }));
  }
}
