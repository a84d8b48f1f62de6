import { Module } from '@nestjs/common';
import { CheckpointsModule } from '#libs/checkpoints';
import { DatabaseModule } from '#libs/database';
import { SpiceDbModule } from '#libs/spicedb';
import { ChangeWatch } from './change-watch.js';
import { SchemaRpc } from './schema.rpc.js';
import { SchemaStore } from './schema-store.js';

@Module({
  imports: [DatabaseModule, SpiceDbModule, CheckpointsModule],
  providers: [SchemaStore, ChangeWatch, SchemaRpc],
  exports: [SchemaStore],
})
export class SchemaModule {}
