import type { DynamicModule } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { HallpassExceptionFilter } from './exception-filter.cjs';
import { hostLogger, loadFromHost } from './host-nest.cjs';
import { refuseUnguardedRoutes } from './strict-routes.cjs';

export interface ApplicationOptions {
  /** Refuses to start while a route has neither `@RequirePermission` nor `@NoPermissionRequired`. */
  strictRoutes?: boolean;
}

const NO_NEST =
  "the application's own @nestjs/core was not found; install hallpass-client beside it, and bundle neither";

/** What the module does to the application as a whole. */
export class ApplicationSetup {
  constructor(
    private readonly config?: ApplicationConfig,
    private readonly modules?: ModulesContainer,
  ) {}

  async apply({ strictRoutes }: ApplicationOptions): Promise<void> {
    if (!this.config || !this.modules) {
      if (strictRoutes) throw new Error(`strictRoutes cannot see the routes: ${NO_NEST}`);
      return (await hostLogger()).warn(`HallpassExceptionFilter is not registered: ${NO_NEST}`);
    }
    if (strictRoutes) refuseUnguardedRoutes(this.modules);
    // Nest asks the last filter first. An APP_FILTER would be added later, and hide the application's own filters.
    this.config.addGlobalFilter(new HallpassExceptionFilter());
  }
}

class HallpassSetupModule {}

/** A module of its own, because Nest must be loaded before its classes can be named as dependencies. */
export async function applicationSetupModule(): Promise<DynamicModule> {
  const core = await loadFromHost('@nestjs/core').catch(() => undefined);
  const tokens = core ? [core.ApplicationConfig, core.ModulesContainer] : [];
  return {
    module: HallpassSetupModule,
    providers: [
      {
        provide: ApplicationSetup,
        inject: tokens.map((token) => ({ token, optional: true })),
        useFactory: (config?: ApplicationConfig, modules?: ModulesContainer) => new ApplicationSetup(config, modules),
      },
    ],
    exports: [ApplicationSetup],
  };
}
