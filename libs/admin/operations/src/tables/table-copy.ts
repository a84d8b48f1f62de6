import type { Database, Sql, Transaction } from '#libs/infra/database';
import {
  applyToDerivedTables,
  type ComparedRange,
  compareWithCopy,
  DERIVED_TABLES,
  type DerivedTable,
  lockHead,
  pagesOfEvents,
  readHead,
} from '#libs/store/event-log';
import { policy } from '#libs/policy/bundled';
import type { Run } from '../runs.js';

/** A tenant's derived tables, built again from its log beside the live rows, which commands go on using. */
export class TableCopy {
  /** The last event that the copy holds. */
  position = 0;

  constructor(
    private readonly database: Database,
    private readonly run: Run,
  ) {}

  /** Brings the copy up to the log's present head. */
  async catchUp(sql: Sql = this.database): Promise<void> {
    const { run } = this;
    const head = (await readHead(sql, run.tenant))?.position ?? 0;
    for await (const events of pagesOfEvents(sql, run.tenant, this.position, head)) {
      await applyToDerivedTables(sql, policy, events, run.copy);
      this.position += events.length;
      if (sql === this.database) run.report('rebuilding the derived tables', this.position, head);
      await run.pause();
    }
  }

  /** Counts the live rows that differ from the copy; a run that repairs also replaces them. */
  async reconcile(): Promise<number> {
    await this.catchUp();
    let [compared, differing] = [0, 0];
    for (const table of DERIVED_TABLES) {
      for (let after: string[] | undefined = []; after;) {
        const from: string[] = after;
        const range: ComparedRange = await this.database.transaction((sql) => this.reconcileRange(sql, table, from));
        differing += range.differing;
        after = range.next;
        this.run.report('comparing the derived tables', (compared += range.compared));
        await this.run.pause();
      }
    }
    return differing;
  }

  private async reconcileRange(sql: Transaction, table: DerivedTable, after: string[]): Promise<ComparedRange> {
    const { tenant, copy, repairs } = this.run;
    await lockHead(sql, tenant);
    await this.run.heartbeat(sql);
    await this.catchUp(sql);
    return compareWithCopy(sql, table, { tenant, copy, after, repair: repairs });
  }
}
