import { Module } from '@nestjs/common';
import { CheckpointsModule } from '#libs/store/checkpoints';
import { DatabaseModule } from '#libs/infra/database';
import { SpiceDbModule } from '#libs/infra/spicedb';
import { ChangeWatch } from './change-watch.js';
import { SchemaRpc } from './schema.rpc.js';
import { SchemaStore } from './schema-store.js';

@Module({
  imports: [DatabaseModule, SpiceDbModule, CheckpointsModule],
  providers: [SchemaStore, ChangeWatch, SchemaRpc],
  exports: [SchemaStore],
})
export class SchemaModule {}
