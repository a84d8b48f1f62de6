import { Inject, Module, type OnApplicationShutdown } from '@nestjs/common';
import { Log, Readiness } from '#libs/shared/runtime';
import { Settings } from '#libs/shared/settings';
import { Database } from './database.js';
import { lockFolder } from './folder-lock.js';
import { openDatabase } from './open.js';

const UNLOCK = Symbol('unlock the data folder');

@Module({
  providers: [
    {
      provide: UNLOCK,
      inject: [Settings],
      useFactory: (settings: Settings) => (settings.databaseUrl ? () => undefined : lockFolder(settings.dataDir)),
    },
    { provide: Database, inject: [Settings, Log, UNLOCK], useFactory: openDatabase },
  ],
  exports: [Database],
})
export class DatabaseModule implements OnApplicationShutdown {
  constructor(
    private readonly database: Database,
    @Inject(UNLOCK) private readonly unlock: () => void,
    readiness: Readiness,
  ) {
    if (database.shared) readiness.add('postgres', () => database.query('SELECT 1'));
  }

  async onApplicationShutdown(): Promise<void> {
    await this.database.close();
    this.unlock();
  }
}
