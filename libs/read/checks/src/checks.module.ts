import { Module } from '@nestjs/common';
import { CheckpointsModule } from '#libs/store/checkpoints';
import { DatabaseModule } from '#libs/infra/database';
import { SchemaModule } from '#libs/store/schema';
import { SpiceDbModule } from '#libs/infra/spicedb';
import { Decisions } from './cache/decisions.js';
import { Lister } from './cache/lister.js';
import { Memory } from './cache/memory.js';
import { Timelines } from './cache/timelines.js';
import { BatchCheckHandler, CheckHandler, ListPermissionsHandler } from './check.handlers.js';
import { CheckRpc } from './check.rpc.js';
import { LookupResourcesHandler, LookupSubjectsHandler } from './lookup.handlers.js';
import { KeptMatches } from './paging.js';
import { Snapshots } from './snapshots.js';

const HANDLERS = [
  CheckHandler,
  BatchCheckHandler,
  ListPermissionsHandler,
  LookupResourcesHandler,
  LookupSubjectsHandler,
];

@Module({
  imports: [DatabaseModule, SpiceDbModule, CheckpointsModule, SchemaModule],
  providers: [Snapshots, Timelines, Memory, Lister, Decisions, KeptMatches, CheckRpc, ...HANDLERS],
  exports: [Snapshots],
})
export class ChecksModule {}
