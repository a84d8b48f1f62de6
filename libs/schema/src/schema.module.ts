import { Module } from '@nestjs/common';
import { CheckpointsModule } from '#libs/checkpoints';
import { DatabaseModule } from '#libs/database';
import { SpiceDbModule } from '#libs/spicedb';
import { SchemaStore } from './schema-store.js';

@Module({
  imports: [DatabaseModule, SpiceDbModule, CheckpointsModule],
  providers: [SchemaStore],
  exports: [SchemaStore],
})
export class SchemaModule {}
