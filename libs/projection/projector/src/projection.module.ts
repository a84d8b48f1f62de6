import { Module } from '@nestjs/common';
import { CheckpointsModule } from '#libs/store/checkpoints';
import { DatabaseModule } from '#libs/infra/database';
import { SchemaModule } from '#libs/store/schema';
import { SpiceDbModule } from '#libs/infra/spicedb';
import { FencedWriter } from './fenced-writer.js';
import { Importer } from './importer.js';
import { Projector } from './projector.js';
import { TableUpgrade } from './table-upgrade.js';

/** The projector, and with it the stores that it joins. */
@Module({
  imports: [DatabaseModule, SpiceDbModule, CheckpointsModule, SchemaModule],
  providers: [Projector, FencedWriter, Importer, TableUpgrade],
  exports: [Projector, TableUpgrade, DatabaseModule, SpiceDbModule, CheckpointsModule, SchemaModule],
})
export class ProjectionModule {}
