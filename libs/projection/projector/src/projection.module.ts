import { Module } from '@nestjs/common';
import { CheckpointsModule } from '#libs/checkpoints';
import { DatabaseModule } from '#libs/database';
import { SchemaModule } from '#libs/schema';
import { SpiceDbModule } from '#libs/spicedb';
import { Projector } from './projector.js';

/** The projector, and with it the stores that it joins. */
@Module({
  imports: [DatabaseModule, SpiceDbModule, CheckpointsModule, SchemaModule],
  providers: [Projector],
  exports: [Projector, DatabaseModule, SpiceDbModule, CheckpointsModule, SchemaModule],
})
export class ProjectionModule {}
