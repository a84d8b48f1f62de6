import { Module } from '@nestjs/common';
import { ProjectionModule } from '#libs/projection/projector';
import { IndexBuilder } from './answer-index/build/index-builder.js';
import { IndexComparer } from './answer-index/compare.js';
import { Demands } from './answer-index/demands.js';
import { IndexReader } from './answer-index/index-reader.js';
import { IndexedLookups } from './answer-index/indexed-lookups.js';
import { AnswerStore } from './cache/answer-store.js';
import { CacheEpochs } from './cache/cache-epochs.js';
import { CheckCache } from './cache/check-cache.js';
import { ErasedUsers } from './cache/erased-users.js';
import { OverdueGuards } from './overdue/overdue-guards.js';
import { LookupResultCache } from './paging.js';
import { Snapshots } from './snapshots.js';
import { StalledBatches } from './stalled-batches.js';

const EXPORTED = [Snapshots, CheckCache, IndexedLookups, IndexBuilder, IndexComparer, LookupResultCache];

/** Snapshots, and SpiceDB's answers on them as the cache and the index keep them. It serves no call itself. */
@Module({
  imports: [ProjectionModule],
  providers: [StalledBatches, OverdueGuards, CacheEpochs, AnswerStore, IndexReader, Demands, ErasedUsers, ...EXPORTED],
  exports: EXPORTED,
})
export class AnswersModule {}
