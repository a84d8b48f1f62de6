import { setTimeout as sleep } from 'node:timers/promises';
import * as grpc from '@grpc/grpc-js';
import { loadServices } from '#libs/infra/contract';
import { eventually } from '../support/eventually.js';
import { startCli } from '../support/server.mjs';
import { allMessages, messagesOf } from '../support/streams.js';
import { cmd, register, sharedServer, TestTenant } from '../support/tenant.js';
import { NO_DRIFT, reconcile, statusOf } from './support.js';

const server = sharedServer();
let t: TestTenant, all: any[];

const list = async (request: object) => (await t.call('/v1/events', request)).events;
const typesOf = async (filter: object) => (await list({ filter })).map(({ type }) => type);
const boundKey = (scope = 'admin') => t.call('/v1/keys/create', { scopes: [scope] });

beforeAll(async () => {
  t = await TestTenant.create();
  await t.given(register('ada', 'bo'), cmd('CreateTeam', { team: 'red' }), cmd('CreateCourse', { course: 'c' }));
  await sleep(5);
  await t.as(
    'user:admin',
    ['ada', 'bo'].map((user) => cmd('AddTeamMember', { team: 'red', user })),
  );
  await sleep(5);
  await t.as('system_admin:root', cmd('DeactivateUser', { user: 'ada' }));
  all = await list({});
});
afterAll(() => t.delete());

test('events are filtered by subject, resource, actor and type, alone and together', async () => {
  expect(await typesOf({ subject: 'user:ada' })).toEqual(['UserRegistered', 'TeamMemberAdded', 'UserDeactivated']);
  expect(await typesOf({ resource: 'team:red' })).toEqual(['TeamCreated', 'TeamMemberAdded', 'TeamMemberAdded']);
  expect(await typesOf({ actor: 'system_admin:root' })).toEqual(['UserDeactivated']);
  expect(await typesOf({ types: ['CourseCreated', 'TeamCreated'] })).toEqual(['TeamCreated', 'CourseCreated']);
  expect(await typesOf({ subject: 'user:bo', types: ['UserDeactivated'] })).toEqual([]);
  expect(await list({ filter: { subject: 'user:bo', resource: 'team:red', actor: 'user:admin' } })).toEqual([
    {
      tenant: t.id,
      position: all.length - 1,
      type: 'TeamMemberAdded',
      time: expect.stringMatching(/Z$/),
      actor: 'user:admin',
      keyId: 'platform',
      source: '',
      batch: all.at(-3).batch,
      data: { team: 'red', user: 'bo' },
      previous: {},
      about: ['team:red', 'user:bo'],
      grant: { subject: 'user:bo', role: 'member', resource: 'team:red' },
    },
  ]);
});

test('both ends of a span of time count', async () => {
  const { time } = all.at(-2);
  expect(await list({ filter: { since: time, until: time } })).toEqual(all.slice(-3, -1));
  expect(await list({ filter: { since: time } })).toEqual(all.slice(-3));
  expect(await list({ filter: { until: all.at(-1).time.slice(0, 10) } })).toEqual(all);
  expect(await list({ filter: { until: '2020-01-01' } })).toEqual([]);
});

test.each([false, true])('pages hold each event once (newest first: %s)', async (newestFirst) => {
  for (const filter of [{}, { types: ['TenantCreated', 'UserRegistered'] }]) {
    const expected = all.filter(({ type }) => filter.types?.includes(type) ?? true);
    const paged = [];
    let pageToken = '';
    do {
      const page = await t.call('/v1/events', { filter, newestFirst, pageSize: 2, pageToken });
      expect(page.events).not.toEqual([]);
      paged.push(...page.events);
      pageToken = page.nextPageToken;
    } while (pageToken);
    expect(paged).toEqual(newestFirst ? expected.reverse() : expected);
  }
});

test.each([
  [{ filter: { types: ['TeamMemberAded'] } }, 'nearest valid: TeamMemberAdded'],
  [{ filter: { subject: 'ada' } }, 'subject "ada" must be type:id'],
  [{ filter: { resource: 'cours:c' } }, 'nearest valid: course'],
  [{ filter: { since: '2027-03-09T14:30' } }, 'has no zone'],
  [{ filter: { since: '2027-03-09', until: '2027-03-08' } }, 'swap them'],
  [{ pageToken: 'abc' }, 'not from this list'],
  [{ tenant: 'never-made' }, 'has no log'],
])('%j is refused', async (request, message) => {
  expect((await t.send('/v1/events', request)).error.message).toContain(message);
});

test('gRPC gives the same events', async () => {
  const { v1 } = grpc.loadPackageDefinition(loadServices()).hallpass as any;
  const client = new v1.EventService(server.grpcAddress, grpc.credentials.createInsecure());
  const metadata = new grpc.Metadata();
  metadata.set('authorization', `Bearer ${server.key}`);
  const answer: any = await new Promise((resolve, reject) =>
    client.ListEvents({ tenant: t.id }, metadata, (error, it) => (error ? reject(error) : resolve(it))),
  ).finally(() => client.close());
  expect(answer.events).toEqual(all);
  expect(answer.events.at(-1)).toMatchObject({ data: { active: 'false' }, previous: { active: 'true' } });
});

test('a bound key operates its own tenant, and learns of no other and of no system admin', async () => {
  const own = t.withKey((await boundKey()).secret);
  const unnamed = { tenant: '' };
  expect((await own.call('/v1/events')).events.at(-1).actor).toBe('system_admin');
  expect(await own.call('/v1/status', unnamed)).toEqual({ tenants: [expect.objectContaining({ tenant: t.id })] });
  expect((await reconcile(own.target, 'replay')).drift).toEqual({ [t.id]: expect.objectContaining(NO_DRIFT) });
  expect(await statusOf(own)).toMatchObject({
    head: all.length,
    projected: all.length,
    lag: 0,
    state: 'current',
    drift: NO_DRIFT,
    replay: { state: 'done' },
  });

  const refusedTo = async (key: TestTenant, path: string, request: object) =>
    expect([path, (await allMessages(key.target, path, request))[0].error?.code]).toEqual([path, 'PERMISSION_DENIED']);
  await refusedTo(own, '/v1/events', { filter: { actor: 'system_admin:root' } });
  for (const path of ['/v1/backup', '/v1/backup/upload', '/v1/backup/restore']) await refusedTo(own, path, {});
  const checker = t.withKey((await boundKey('check')).secret);
  for (const path of ['/v1/events', '/v1/events/follow', '/v1/status', '/v1/verify', '/v1/replay']) {
    await refusedTo(own, path, { tenant: '_platform' });
    await refusedTo(checker, path, {});
  }
});

test('--follow prints what there is and then what comes, with ids that cannot pass for fields', async () => {
  const env = { HALLPASS_URL: server.url, HALLPASS_API_KEY: server.key };
  const words = ['events', '-t', t.id, '--type', 'TeamCreated', '--follow', '--limit', '2'];
  const { output, done } = startCli(words, { env });
  await eventually(() => expect(output.stdout).toContain('team=red'));
  await t.given(register('cy'), cmd('CreateTeam', { team: 'blue unit=x' }));
  const { code, stdout } = await done;
  expect(stdout).toMatch(/^\d+ {2}\S+ {2}TeamCreated {2}team=red .*\n.*TeamCreated {2}team="blue unit=x" .*\n$/);
  expect(code).toBe(0);
});

test('a follower hears nothing more once its key is revoked', async () => {
  const { key, secret } = await boundKey();
  const { head } = await statusOf(t);
  const messages = messagesOf({ ...server, key: secret }, '/v1/events/follow', { after: head });
  expect((await messages.next()).value).toEqual({ events: [], position: head });
  await t.call('/v1/keys/revoke', { id: key.id });
  await t.given(register('dee'));
  expect((await messages.next()).value.error.code).toBe('UNAUTHENTICATED');
  await messages.return(undefined);
});
