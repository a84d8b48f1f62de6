import type { DynamicModule, FactoryProvider, ModuleMetadata } from '@nestjs/common';
import { type ClientOptions, HallpassClient } from '../../client/src/index.cjs';
import { type ApplicationOptions, ApplicationSetup, applicationSetupModule } from './application-setup.cjs';
import { HallpassPublisher, type InboxOptions } from './publisher.cjs';
import { type GuardOptions, HallpassGuardContext } from './require-permission.cjs';

export interface HallpassModuleOptions extends ClientOptions, GuardOptions, ApplicationOptions {
  /** Needed by `HallpassPublisher`. */
  inbox?: InboxOptions;
}

const GIVEN_OPTIONS = Symbol('the options that HallpassModule was given');
const OPTIONS = Symbol('HallpassModuleOptions');

/** `hallpass/testing` provides a function under this token, which points the options at its server. */
const REDIRECT = Symbol.for('hallpass.redirect');
type Redirect = (options: HallpassModuleOptions) => HallpassModuleOptions;

/** Provides `HallpassClient` and `HallpassPublisher` to the whole application, and backs `@RequirePermission`. */
export class HallpassModule {
  static forRoot(options: HallpassModuleOptions): DynamicModule {
    return HallpassModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: {
    imports?: ModuleMetadata['imports'];
    inject?: FactoryProvider['inject'];
    useFactory: (...injected: never[]) => HallpassModuleOptions | Promise<HallpassModuleOptions>;
  }): DynamicModule {
    const providers: FactoryProvider[] = [
      {
        provide: HallpassClient,
        inject: [OPTIONS],
        useFactory: (all: HallpassModuleOptions) => {
          const client = new HallpassClient(all);
          return Object.assign(client, { onApplicationShutdown: () => client.close() });
        },
      },
      {
        provide: HallpassPublisher,
        inject: [OPTIONS],
        useFactory: (all: HallpassModuleOptions) => new HallpassPublisher(all.inbox, all.tenant, all),
      },
      {
        provide: HallpassGuardContext,
        inject: [HallpassClient, OPTIONS],
        useFactory: (client: HallpassClient, all: HallpassModuleOptions) => new HallpassGuardContext(client, all),
      },
    ];
    return {
      module: HallpassModule,
      global: true,
      imports: [...(options.imports ?? []), applicationSetupModule()],
      providers: [
        { provide: GIVEN_OPTIONS, inject: options.inject ?? [], useFactory: options.useFactory },
        {
          provide: OPTIONS,
          inject: [GIVEN_OPTIONS, { token: REDIRECT, optional: true }],
          useFactory: (given: HallpassModuleOptions, redirect?: Redirect) => redirect?.(given) ?? given,
        },
        {
          provide: Symbol('the setup of the application'),
          inject: [ApplicationSetup, OPTIONS],
          useFactory: (setup: ApplicationSetup, all: HallpassModuleOptions) => setup.apply(all),
        },
        ...providers,
      ],
      exports: providers.map(({ provide }) => provide),
    };
  }
}
