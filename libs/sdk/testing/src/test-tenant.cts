import type { DynamicModule } from '@nestjs/common';
import { type Command, HallpassClient } from '../../client/src/index.cjs';
import { installed } from '../../entry-points/src/index.cjs';
import { HallpassModule, type HallpassModuleOptions } from '../../nest/src/index.cjs';

/* eslint-disable @typescript-eslint/ban-ts-comment -- only a doc comment reaches the declarations */
/** @ts-ignore The project may not have this package, and the type is then `any`. */
type InstalledClient = import('hallpass-client').HallpassClient;
type Client = string extends keyof InstalledClient ? HallpassClient : InstalledClient;

/** `HallpassModule` looks for a function under this token. */
const REDIRECT = Symbol.for('hallpass.redirect');

class HallpassRedirectModule {}

export interface HallpassTestTenant {
  /** The tenant's id. */
  readonly tenant: string;
  /** A client for this tenant, with a service's key. */
  readonly client: Client;
  /** What a client or a service of your own making needs. */
  readonly options: { address: string; url: string; apiKey: string; tenant: string };
  /** Records commands as a system of record, and waits until every check reflects them. */
  given(...commands: Command[]): Promise<void>;
  /** A `HallpassModule` for this tenant, to test a part of an application. */
  module(options?: Partial<HallpassModuleOptions>): DynamicModule;
  /** Import it beside an application that has its own `HallpassModule`, which then uses this tenant. */
  redirect(): DynamicModule;
}

export function testTenant(options: HallpassTestTenant['options']): HallpassTestTenant {
  const { address, url, apiKey, tenant } = options;
  const client = new (installed('hallpass-client')?.HallpassClient ?? HallpassClient)({ address, apiKey, tenant });

  const redirected = (given: Partial<HallpassModuleOptions>): HallpassModuleOptions => ({
    ...given,
    ...{ address, checkAddress: undefined, tls: false, apiKey, tenant },
    inbox: { url, source: given.inbox?.source ?? 'tests' },
  });
  const redirect = (): DynamicModule => ({
    module: HallpassRedirectModule,
    global: true,
    providers: [{ provide: REDIRECT, useValue: redirected }],
    exports: [REDIRECT],
  });

  return {
    tenant,
    client,
    options,
    redirect,
    async given(...commands) {
      const { token, visible } = await client.execute({ commands });
      if (!visible)
        await client.listPermissions({ subject: 'user:admin', resource: `tenant:${tenant}`, atLeast: token });
    },
    module(given = {}) {
      const module = (installed('hallpass-client/nest')?.HallpassModule ?? HallpassModule).forRoot(redirected(given));
      // With the redirect, no other HallpassModule among the imports can reach a real server.
      return { ...module, imports: [...(module.imports ?? []), redirect()] };
    },
  };
}
