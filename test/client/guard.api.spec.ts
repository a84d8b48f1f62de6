import { Controller, Get, type INestApplication, Module, UnauthorizedException } from '@nestjs/common';
import { HallpassModule, RequirePermission } from 'hallpass/nest';
import type { TestTenant } from '../support/tenant.js';
import { createApp, header } from './nest-app.js';
import { optionsFor, startRelay, tenantWithCourses } from './support.js';

let handled = 0;

@Controller(':course')
@RequirePermission('view', 'course', 'course')
class Guarded {
  @Get()
  view() {
    return ++handled;
  }

  @Get('compare')
  @RequirePermission('edit', 'course', async (context) => header(context, 'other'))
  compare() {
    return ++handled;
  }

  @Get('misspelt-parameter')
  @RequirePermission('view', 'course', 'corse')
  misspeltParameter() {
    return ++handled;
  }

  @Get('unknown-permission')
  @RequirePermission('nope' as any, 'course', 'course')
  unknownPermission() {
    return ++handled;
  }
}

function guardedApp(...imports: any[]) {
  @Module({ controllers: [Guarded] })
  class Feature {}
  return createApp({ imports: [...imports, Feature] });
}

let t: TestTenant;
let app: INestApplication;
let relay: Awaited<ReturnType<typeof startRelay>>;

beforeAll(async () => {
  t = await tenantWithCourses();
  relay = await startRelay(t.target.grpcAddress);
  @Module({ providers: [{ provide: 'address', useValue: relay.address }], exports: ['address'] })
  class Config {}
  app = await guardedApp(
    HallpassModule.forRootAsync({
      imports: [Config],
      inject: ['address'],
      useFactory: async (address: string) => ({
        ...optionsFor(t),
        address,
        retries: 0,
        tenantOf: (context) => header(context, 'tenant'),
        subjectOf: (context) => {
          if (header(context, 'subject') === 'expired') throw new UnauthorizedException();
          return header(context, 'subject');
        },
      }),
    }),
  );
  await app.listen(0, '127.0.0.1');
});
afterAll(async () => {
  await app.close();
  relay.close();
  await t.delete();
});

async function statusOf(path: string, headers: object) {
  const before = handled;
  const { status } = await fetch((await app.getUrl()) + path, { headers: { tenant: t.id, ...headers } });
  expect(handled - before).toBe(status === 200 ? 1 : 0);
  return status;
}

test.each<[string, string, object, number]>([
  ['a holder', '/a', { subject: 'user:ada' }, 200],
  ['someone else', '/a', { subject: 'user:ben' }, 403],
  ['no subject', '/a', {}, 403],
  ['an exception of subjectOf', '/a', { subject: 'expired' }, 401],
  ['another tenant', '/a', { subject: 'user:ada', tenant: 'no-such-tenant' }, 403],
  ['no tenant, though the module has a default', '/a', { subject: 'user:ada', tenant: '' }, 403],
  ['an id that is not one', '/%01', { subject: 'user:ada' }, 403],
  ["the controller's and the route's", '/a/compare', { subject: 'user:olga', other: 'b' }, 200],
  ["only the controller's", '/a/compare', { subject: 'user:ada', other: 'b' }, 403],
  ["only the route's", '/none/compare', { subject: 'user:olga', other: 'b' }, 403],
  ['no id', '/a/compare', { subject: 'user:olga' }, 403],
  ['a parameter that the route lacks', '/a/misspelt-parameter', { subject: 'user:olga' }, 500],
  ['a permission that the server lacks', '/a/unknown-permission', { subject: 'user:olga' }, 403],
])('%s: %s %j is %d', async (_, path, headers, status) => {
  expect(await statusOf(path, headers)).toBe(status);
});

test('without Hallpass, a holder gets 503', async () => {
  relay.mode = 'down';
  relay.cut();
  expect(await statusOf('/a', { subject: 'user:ada' })).toBe(503);
});

test('an application without the module, or without subjectOf, does not start', async () => {
  await expect(guardedApp()).rejects.toThrow(/HallpassGuardContext/);
  await expect(guardedApp(HallpassModule.forRoot(optionsFor(t)))).rejects.toThrow(/needs the subjectOf option/);
});
