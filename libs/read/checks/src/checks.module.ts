import { Module } from '@nestjs/common';
import { ProjectionModule } from '#libs/projection/projector';
import { CheckCache } from './cache/check-cache.js';
import { HolderListLoader } from './cache/holder-list-loader.js';
import { AnswerStore } from './cache/answer-store.js';
import { CacheEpochs } from './cache/cache-epochs.js';
import { BatchCheckHandler, CheckHandler, ListPermissionsHandler } from './check.handlers.js';
import { CheckRpc } from './check.rpc.js';
import { LookupResourcesHandler, LookupSubjectsHandler } from './lookup.handlers.js';
import { OverdueGuards } from './overdue/overdue-guards.js';
import { LookupResultCache } from './paging.js';
import { Snapshots } from './snapshots.js';
import { StalledBatches } from './stalled-batches.js';

const HANDLERS = [
  CheckHandler,
  BatchCheckHandler,
  ListPermissionsHandler,
  LookupResourcesHandler,
  LookupSubjectsHandler,
];

@Module({
  imports: [ProjectionModule],
  providers: [
    Snapshots,
    StalledBatches,
    OverdueGuards,
    CacheEpochs,
    AnswerStore,
    HolderListLoader,
    CheckCache,
    LookupResultCache,
    CheckRpc,
    ...HANDLERS,
  ],
  exports: [Snapshots],
})
export class ChecksModule {}
