import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { onErased } from '#libs/store/event-log';
import { LookupResultCache } from '../paging.js';
import { AnswerStore } from './answer-store.js';
import { CacheEpochs } from './cache-epochs.js';

/** Takes erased ids out of this process's memory. No answer depends on it: those that are outdated are never given. */
@Injectable()
export class ErasedUsers implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly epochs: CacheEpochs,
    private readonly answers: AnswerStore,
    private readonly lookups: LookupResultCache,
  ) {}

  onModuleInit(): Promise<void> {
    return onErased(this.database, (tenant, user) => {
      this.epochs.forget(tenant);
      this.answers.forget(user);
      this.lookups.clear();
    });
  }
}
