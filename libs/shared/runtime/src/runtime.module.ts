import { type DynamicModule, Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { Log } from './logger.js';
import { Metrics } from './metrics.js';
import { Readiness } from './readiness.js';
import { Settings } from '#libs/shared/settings';

/** How long a starting process waits for a server that it needs. */
export const STARTUP_PATIENCE_MS = 60_000;

/** What every module may take for granted. */
@Module({})
export class RuntimeModule {
  static forRoot(settings: Settings, log: Log): DynamicModule {
    return {
      module: RuntimeModule,
      global: true,
      imports: [CqrsModule.forRoot()],
      providers: [{ provide: Settings, useValue: settings }, { provide: Log, useValue: log }, Metrics, Readiness],
      exports: [Settings, Log, Metrics, Readiness],
    };
  }
}
