import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { Log } from '#libs/shared/runtime';
import { logsToRemap, remapTable } from '#libs/store/event-log';

/** Brings the `relationships` table to this release's mapping before the process serves. The projector does SpiceDB. */
@Injectable()
export class TableUpgrade implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly log: Log,
  ) {}

  onModuleInit(): Promise<void> {
    return this.run();
  }

  async run(): Promise<void> {
    for (const tenant of await logsToRemap(this.database)) {
      // One damaged log must not keep the other tenants from being served.
      await remapTable(this.database, tenant).then(
        () => this.log.info('the derived tables follow a new mapping', { tenant }),
        (error: unknown) => this.log.trouble('upgrading the derived tables failed', error, { tenant }),
      );
    }
  }
}
