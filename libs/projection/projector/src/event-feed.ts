import { Injectable } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { laggingLogs } from '#libs/store/checkpoints';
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
    return laggingLogs(this.database);
  }

  watch(onGrowth: (tenant: string) => void): Promise<void> {
    return this.database.listen(APPENDED, onGrowth);
  }
}
