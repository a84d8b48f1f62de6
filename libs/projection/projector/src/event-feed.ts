import { Injectable } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { APPENDED, type LogPosition, readHead } from '#libs/store/event-log';

/** How far the projector may go in each log, and how it hears that there is more. */
export abstract class EventFeed {
  abstract lastPosition(tenant: string): Promise<number>;
  /** The tenants whose checkpoint is behind what the feed has delivered. */
  abstract behind(): Promise<LogPosition[]>;
  abstract watch(onGrowth: (tenant: string) => void): Promise<void>;
}

/** Without Kafka: the end of the log itself. */
@Injectable()
export class LogFeed extends EventFeed {
  constructor(private readonly database: Database) {
    super();
  }

  async lastPosition(tenant: string): Promise<number> {
    return (await readHead(this.database, tenant))?.position ?? 0;
  }

  behind(): Promise<LogPosition[]> {
    return this.database.query<LogPosition>(
      `SELECT tenant, h.position FROM heads h LEFT JOIN checkpoints c USING (tenant)
       WHERE h.position > coalesce(c.position, 0)`,
    );
  }

  watch(onGrowth: (tenant: string) => void): Promise<void> {
    return this.database.listen(APPENDED, onGrowth);
  }
}
