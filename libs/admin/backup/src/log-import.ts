import type { Body } from '#libs/admin/backup-format';
import type { Cursor } from '#libs/store/checkpoints';
import type { Sql } from '#libs/infra/database';
import { isAdministration, type Transition, upcast } from '#libs/policy/domain';
import { discardLog, lockHead, type LoggedEvent, readEvents, storeReceipts, storeEvents } from '#libs/store/event-log';
import { PLATFORM_STREAM, quote, refused } from '#libs/shared/kernel';
import { MAPPING_VERSION, policy } from '#libs/policy/bundled';
import { PlatformMerge } from './platform-merge.js';

const ROWS_PER_STATEMENT = 1000;

/** Adds one log of a backup to whatever this installation has under its name. To a tenant's it only ever appends. */
export class LogImport {
  /** How many events were new. */
  added = 0;
  /** The new end of the log; undefined if no event was added. */
  end?: Cursor;
  /** Set if this is the platform's log and this installation has system admins of its own, who are kept. */
  skipped = false;
  /** Set if a user has been erased here whom the backup may still name. */
  outdated = false;
  private last?: LoggedEvent;
  private events: LoggedEvent[] = [];
  private receipts: Body<'receipt'>[] = [];

  private constructor(
    private readonly sql: Sql,
    readonly tenant: string,
    public present: number,
    /** The last position that both logs have. Batch ids are random, so if they agree there, they agree throughout. */
    private readonly shared: number,
    private readonly platform?: PlatformMerge,
  ) {}

  /** `unused`: this installation has never had a tenant. */
  static async begin(sql: Sql, { tenant, head }: Body<'log'>, unused: boolean): Promise<LogImport> {
    const { position } = await lockHead(sql, tenant);
    const platform = tenant === PLATFORM_STREAM ? await PlatformMerge.begin(sql, position, unused) : undefined;
    return new LogImport(sql, tenant, position, Math.min(position, head), platform);
  }

  async addEvent(body: Body<'event'>): Promise<void> {
    if (this.platform) await this.merge(this.platform, body);
    else if (body.position === this.shared) await this.compare(body);
    if (this.skipped || body.position <= this.present) return;
    const event = upcast({ ...body, tenant: this.tenant } as LoggedEvent);
    const isKnown = (it: Transition): boolean => policy.events.has(it.type) || isAdministration(it);
    const unknown = event && [event, ...(event.derived ?? [])].find((it) => !isKnown(it));
    if (!event || unknown) {
      const { type } = unknown ?? body;
      throw refused(`the backup has ${quote(type)} events of version ${body.version}, which need a later release`);
    }
    this.added++;
    await this.append(event);
  }

  async addReceipt(receipt: Body<'receipt'>): Promise<void> {
    if (!this.skipped && !this.outdated && this.receipts.push(receipt) === ROWS_PER_STATEMENT) await this.flush();
  }

  async flush(): Promise<void> {
    await storeEvents(this.sql, policy, this.events.splice(0));
    await storeReceipts(this.sql, this.tenant, this.receipts.splice(0));
  }

  /** Call it after the log's last record. */
  async finish(): Promise<void> {
    for (const event of (this.last && this.platform?.following(this.last)) ?? []) await this.append(event);
    await this.flush();
  }

  private async append(event: LoggedEvent): Promise<void> {
    this.last = event;
    this.end = { position: event.position, batch: event.batch, mapping: MAPPING_VERSION, state: 'settled' };
    if (this.events.push(event) === ROWS_PER_STATEMENT) await this.flush();
  }

  private async compare({ position, batch }: Body<'event'>): Promise<void> {
    const { sql, tenant } = this;
    const [own] = await readEvents(sql, tenant, position - 1, position);
    if (own?.batch === batch) return;
    throw refused(
      `tenant ${quote(tenant)} exists here with another history, so nothing was restored; restore into an empty installation`,
    );
  }

  private async merge(platform: PlatformMerge, body: Body<'event'>): Promise<void> {
    const kept = this.skipped ? undefined : platform.meet(body);
    if (kept === 'conflict') this.skipped = true;
    else if (kept) {
      await discardLog(this.sql, this.tenant);
      for (const event of kept) await this.append(event);
      this.present = kept.length;
    }
  }
}
