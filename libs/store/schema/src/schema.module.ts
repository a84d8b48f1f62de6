import { Module, type OnModuleInit } from '@nestjs/common';
import { whileUnavailable } from '#libs/shared/kernel';
import { Log, STARTUP_PATIENCE_MS } from '#libs/shared/runtime';
import { CheckpointsModule, cursorCheck } from '#libs/store/checkpoints';
import { DatabaseModule } from '#libs/infra/database';
import { probeDatastore, SpiceDb, SpiceDbModule } from '#libs/infra/spicedb';
import { InterruptedChangeWatcher } from './interrupted-change-watcher.js';
import { FirstStatuses } from './first-statuses.js';
import { SchemaLock } from './schema-lock.js';
import { SchemaRpc } from './schema.rpc.js';
import { SchemaStore } from './schema-store.js';

@Module({
  imports: [DatabaseModule, SpiceDbModule, CheckpointsModule],
  providers: [SchemaStore, SchemaLock, InterruptedChangeWatcher, FirstStatuses, SchemaRpc],
  exports: [SchemaStore, SchemaLock],
})
export class SchemaModule implements OnModuleInit {
  constructor(
    private readonly spicedb: SpiceDb,
    private readonly log: Log,
  ) {}

  /** Nest runs this after the providers' hooks, so SpiceDB has the schema that the probe needs. */
  async onModuleInit(): Promise<void> {
    // No tenant's name begins with an underscore.
    const unused = cursorCheck('_probe', 'letter-case');
    await whileUnavailable(STARTUP_PATIENCE_MS, () => probeDatastore(this.spicedb, this.log, unused));
  }
}
