import type { Body } from '#libs/admin/backup-format';
import type { Cursor } from '#libs/store/checkpoints';
import type { Sql } from '#libs/infra/database';
import { upcast } from '#libs/policy/domain';
import { discardLog, lockHead, type LoggedEvent, readEvents, storeReceipts, storeEvents } from '#libs/store/event-log';
import { PLATFORM_STREAM, quote, refused } from '#libs/shared/kernel';
import { MAPPING_VERSION, policy } from '#libs/policy/bundled';

const ROWS_PER_STATEMENT = 1000;

/** Adds one log of a backup to whatever this installation has under its name. It only ever appends. */
export class LogImport {
  /** How many events were new. */
  added = 0;
  /** The new end of the log; undefined if no event was added. */
  end?: Cursor;
  /** Set if this is the platform's log and this installation has system admins of its own, who are kept. */
  skipped = false;
  private events: LoggedEvent[] = [];
  private receipts: Body<'receipt'>[] = [];

  private constructor(
    private readonly sql: Sql,
    readonly tenant: string,
    private present: number,
    /** The last position that both logs have. Batch ids are random, so if they agree there, they agree throughout. */
    private readonly shared: number,
    private readonly unused: boolean,
  ) {}

  /** `unused`: this installation has never had a tenant. */
  static async begin(sql: Sql, { tenant, head }: Body<'log'>, unused: boolean): Promise<LogImport> {
    const { position } = await lockHead(sql, tenant);
    return new LogImport(sql, tenant, position, Math.min(position, head), unused);
  }

  async addEvent(body: Body<'event'>): Promise<void> {
    if (body.position === this.shared) await this.compare(body);
    if (this.skipped || body.position <= this.present) return;
    const event = upcast({ ...body, tenant: this.tenant } as LoggedEvent);
    const unknown = event && [event, ...(event.derived ?? [])].find(({ type }) => !policy.events.has(type));
    if (!event || unknown) {
      const { type } = unknown ?? body;
      throw refused(`the backup has ${quote(type)} events of version ${body.version}, which need a later release`);
    }
    this.added++;
    this.end = { position: event.position, batch: event.batch, mapping: MAPPING_VERSION, state: 'settled' };
    if (this.events.push(event) === ROWS_PER_STATEMENT) await this.flush();
  }

  async addReceipt(receipt: Body<'receipt'>): Promise<void> {
    if (!this.skipped && this.receipts.push(receipt) === ROWS_PER_STATEMENT) await this.flush();
  }

  async flush(): Promise<void> {
    await storeEvents(this.sql, policy, this.events.splice(0));
    await storeReceipts(this.sql, this.tenant, this.receipts.splice(0));
  }

  private async compare({ position, batch }: Body<'event'>): Promise<void> {
    const { sql, tenant } = this;
    const [own] = await readEvents(sql, tenant, position - 1, position);
    if (own?.batch === batch) return;
    if (tenant !== PLATFORM_STREAM) {
      throw refused(
        `tenant ${quote(tenant)} exists here with another history, so nothing was restored; restore into an empty installation`,
      );
    }
    // A new installation appoints HALLPASS_SYSTEM_ADMIN by itself. That one event is all that a restore may replace.
    this.skipped = !this.unused || this.present > 1;
    if (this.skipped) return;
    await discardLog(sql, tenant);
    this.present = 0;
  }
}
