import { Module } from '@nestjs/common';
import { CheckpointsModule } from '#libs/store/checkpoints';
import { DatabaseModule } from '#libs/infra/database';
import { SchemaModule } from '#libs/store/schema';
import { SpiceDbModule } from '#libs/infra/spicedb';
import { Projector } from './projector.js';

/** The projector, and with it the stores that it joins. */
@Module({
  imports: [DatabaseModule, SpiceDbModule, CheckpointsModule, SchemaModule],
  providers: [Projector],
  exports: [Projector, DatabaseModule, SpiceDbModule, CheckpointsModule, SchemaModule],
})
export class ProjectionModule {}
