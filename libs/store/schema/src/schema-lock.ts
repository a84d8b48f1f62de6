import { Injectable } from '@nestjs/common';
import { Database, type Sql, tryLockShared } from '#libs/infra/database';
import { sleep, unavailable } from '#libs/shared/kernel';
import type { SchemaModel } from './model.js';
import { SchemaStore } from './schema-store.js';

const PATIENCE_MS = 5000;
const RETRY_MS = 20;

/** Lets a batch commit under the schema that it was checked against. */
@Injectable()
export class SchemaLock {
  constructor(
    private readonly database: Database,
    private readonly schemas: SchemaStore,
  ) {}

  /**
   * The schema in force, which then cannot change until the transaction ends. It polls instead of queueing, because
   * the caller holds a tenant's head, which a change or a restore may be waiting for.
   */
  async hold(sql: Sql): Promise<SchemaModel> {
    const deadline = Date.now() + PATIENCE_MS;
    while (this.database.shared && !(await tryLockShared(sql, 'schema'))) {
      if (Date.now() > deadline) throw unavailable('the schema is being changed; try again');
      await sleep(RETRY_MS);
    }
    return this.schemas.modelInForce(sql);
  }
}
