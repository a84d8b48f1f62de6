import { Injectable } from '@nestjs/common';
import { EventBus } from '@nestjs/cqrs';
import { HallpassOutbox } from 'hallpass-client/nest';
import { Database, type Sql } from './database.js';

export interface Committed {
  /** False if Hallpass could not be told in time. The change is stored, and the outbox keeps trying. */
  delivered: boolean;
}

/** Commits a change together with its events. */
@Injectable()
export class UnitOfWork {
  constructor(
    private readonly database: Database,
    private readonly outbox: HallpassOutbox,
    private readonly bus: EventBus,
  ) {}

  async commit(change: (sql: Sql) => Promise<object[]>): Promise<Committed> {
    const events = await this.database.transaction(async (sql) => {
      const happened = await change(sql);
      await this.outbox.add(sql, ...happened);
      return happened;
    });
    // For listeners that can do without an event now and then.
    this.bus.publishAll(events);
    return { delivered: await this.outbox.flush() };
  }
}
