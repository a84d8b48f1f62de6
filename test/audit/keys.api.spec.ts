import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/eventually.js';
import { cli } from '../support/server.mjs';
import { allMessages, messagesOf } from '../support/streams.js';
import { cmd, register, sharedServer, TestTenant } from '../support/tenant.js';

const server = sharedServer();
const platform = new TestTenant('_platform');
const run = (words: string) =>
  cli(words.split(' '), { env: { HALLPASS_URL: server.url, HALLPASS_API_KEY: server.key } });
let t: TestTenant, other: TestTenant;

beforeAll(async () => ([t, other] = await Promise.all([TestTenant.create(), TestTenant.create()])));
afterAll(() => Promise.all([t.delete(), other.delete()]));

async function keyed(maker: TestTenant, terms: object) {
  const { key, secret } = await maker.call('/v1/keys/create', terms);
  return Object.assign(maker.withKey(secret), { made: key, secret });
}

const listed = async (id: string) => (await t.call('/v1/keys/list')).keys.find((key) => key.id === id);
const question = () => ({ subject: 'user:admin', permission: 'administer', resource: t.ref });
const inMs = (ms: number) => new Date(Date.now() + ms).toISOString();
const until = (time: string) => sleep(Date.parse(time) - Date.now() + 2);

describe('the trail', () => {
  test('says which key made and revoked a key, and when, and never holds a secret', async () => {
    const admin = await keyed(t, { scopes: ['admin'] });
    const { made, secret } = await keyed(admin, { name: 'desk', scopes: ['audit', 'check'], expireTime: '2999-01-01' });
    await t.call('/v1/keys/revoke', { id: made.id });
    await admin.call('/v1/keys/revoke', { id: made.id });

    const { events } = await platform.call('/v1/events', { filter: { resource: `api_key:${made.id}` } });
    const data = { id: made.id, name: 'desk', scopes: 'check,audit', tenant: t.id, expireTime: made.expireTime };
    expect(events).toMatchObject([
      { tenant: '_platform', type: 'KeyCreated', keyId: admin.made.id, time: made.createTime },
      { tenant: '_platform', type: 'KeyRevoked', keyId: 'platform' },
    ]);
    expect(events.map((event) => event.data)).toEqual([data, data]);
    expect(JSON.stringify(events)).not.toContain(secret);
    expect((await platform.call('/v1/events', { filter: { keyId: admin.made.id } })).events).toEqual([events[0]]);
    expect((await run(`events --administration --key ${admin.made.id}`)).stdout).toMatch(
      new RegExp(`^\\d+ +${made.createTime} +KeyCreated .*name=desk.*\\[key ${admin.made.id}\\]\\n$`),
    );
  });

  test("shows a bound key its tenant's keys and the schema's changes, and no trace of others", async () => {
    const auditor = await keyed(t, { scopes: ['audit'] });
    const foreign = await keyed(other, { scopes: ['check'] });
    await keyed(new TestTenant(''), { scopes: ['check'] });
    const own = (await t.call('/v1/keys/list')).keys.map(({ id }) => id);

    const { events, head } = await auditor.call('/v1/events', { filter: { administration: true }, pageSize: 1000 });
    const ofKeys = events.filter(({ type }) => type !== 'SchemaChanged');
    expect([...new Set(ofKeys.map(({ data }) => data.id))]).toEqual(own);
    expect(head).toBe(events.at(-1).position);
    const found = async (filter: object) => (await auditor.call('/v1/events', { filter })).events;
    expect((await found({ types: ['KeyCreated'] })).map(({ data }) => data.id)).toEqual(own);
    expect(await found({ resource: `api_key:${auditor.made.id}` })).toHaveLength(1);
    expect(await found({ resource: `api_key:${foreign.made.id}` })).toEqual([]);
    expect(await found({ administration: true, resource: other.ref })).toEqual([]);
    const refusal = async (body: object) => (await auditor.send('/v1/events', body)).error.code;
    expect(await refusal({ filter: { types: ['KeyCreated', 'TenantCreated'] } })).toBe('INVALID_ARGUMENT');
    expect(await refusal({ tenant: '_platform', filter: { administration: true } })).toBe('PERMISSION_DENIED');

    const following = messagesOf(auditor.target, '/v1/events/follow', {
      after: head,
      filter: { types: ['KeyRevoked'] },
    });
    await following.next();
    await other.call('/v1/keys/revoke', { id: foreign.made.id });
    const last = await keyed(t, { scopes: ['check'] });
    await t.call('/v1/keys/revoke', { id: last.made.id });
    for await (const { events } of following) {
      if (events.length === 0) continue;
      expect(events).toMatchObject([{ data: { id: last.made.id } }]);
      break;
    }
  });

  test('leaves answers about system admins as they were, and the log free of drift', async () => {
    const asRoot = () => t.allowed('system_admin:root', 'administer', t.ref);
    expect(await asRoot()).toBe(true);
    await keyed(t, { scopes: ['check'] });
    await eventually(async () => expect((await platform.call('/v1/status')).tenants[0].state).toBe('current'));
    expect(await t.subjects(t.ref, 'administer')).toContain('system_admin:root');
    expect(await t.outcome('system_admin:root', register('zoe'), cmd('CreateTeam', { team: 'red' }))).toBe('OK');
    expect((await run('verify -t _platform')).code).toBe(0);
  });
});

describe('an expiry', () => {
  test('stops a key at its instant: though it is remembered, its request has begun or its stream is open', async () => {
    const expireTime = inMs(5000);
    const key = await keyed(t, { scopes: ['audit', 'sync'], expireTime });
    const following = allMessages(key.target, '/v1/events/follow', {});
    const slow = request(`${server.url}/v1/commands`, {
      method: 'POST',
      headers: { authorization: `Bearer ${key.secret}` },
    });
    const slowStatus = new Promise((resolve) => slow.on('response', (it) => resolve(it.resume().statusCode)));
    slow.flushHeaders();

    const answers: { sent: number; answered: number; code?: string }[] = [];
    while (Date.now() < Date.parse(expireTime) + 300 || !answers.at(-1)?.code) {
      const sent = Date.now();
      const { error } = await key.send('/v1/check', question());
      answers.push({ sent, answered: Date.now(), code: error?.code });
      await sleep(25);
    }
    const accepted = answers.filter(({ code }) => !code);
    expect(accepted.filter(({ sent }) => sent > Date.parse(expireTime))).toEqual([]);
    expect(accepted.length).toBeGreaterThan(0);
    await until(expireTime);
    expect((await key.send('/v1/check', question())).error).toEqual({
      code: 'UNAUTHENTICATED',
      message: expect.stringContaining(`expired at ${expireTime}`),
    });

    slow.end(JSON.stringify({ commands: register('late') }));
    expect(await slowStatus).toBe(401);
    await t.given(register('unseen'));
    const messages = await following;
    expect(messages.at(-1).error.code).toBe('UNAUTHENTICATED');
    expect(JSON.stringify(messages)).not.toContain('unseen');
  });

  test('binds the keys that an expiring key makes', async () => {
    const admin = await keyed(t, { scopes: ['admin'], expireTime: '2999-01-01T12:00:00+01:00' });
    expect((await keyed(admin, { scopes: ['admin'] })).made.expireTime).toBe('2999-01-01T11:00:00.000Z');
    expect((await keyed(admin, { scopes: ['check'], expireTime: '2998-01-01' })).made.expireTime).toBe(
      '2998-01-01T23:59:59.999Z',
    );
    const { error } = await admin.send('/v1/keys/create', { scopes: ['check'], expireTime: '2999-01-02' });
    expect(error.code).toBe('PERMISSION_DENIED');
  });

  test.each([
    ['2020-01-01', 'has passed'],
    ['2999-01-01T12:00', 'has no zone'],
    ['2999-02-30', 'not in the calendar'],
    ['9999-12-31T23:00:00-05:00', 'too far off'],
    ['soon', 'must be a day'],
  ])('of %s is refused', async (expireTime, message) => {
    expect((await t.send('/v1/keys/create', { scopes: ['check'], expireTime })).error).toEqual({
      code: 'INVALID_ARGUMENT',
      message: expect.stringContaining(message),
    });
  });

  test('is given on the command line as a duration, and listed', async () => {
    const earliest = inMs(90 * 86_400_000);
    const { key } = JSON.parse((await run(`keys create term --scopes audit -t ${t.id} --expires 90d --json`)).stdout);
    expect([earliest <= key.expireTime, key.expireTime <= inMs(90 * 86_400_000)]).toEqual([true, true]);
    expect((await run(`keys list -t ${t.id}`)).stdout).toMatch(new RegExp(`${key.id} .* - +${key.expireTime} +-\\n`));
  });
});

test("a key's use is noted at its first call, and not written again for each one", async () => {
  const key = await keyed(t, { scopes: ['check'] });
  expect(key.made.lastUseTime).toBe('');
  const before = inMs(-1);
  await key.call('/v1/check', question());
  const { lastUseTime } = await listed(key.made.id);
  expect([before <= lastUseTime, lastUseTime <= inMs(1)]).toEqual([true, true]);
  // Longer than a key is remembered, so this call looks it up anew.
  await sleep(1100);
  await key.call('/v1/check', question());
  expect((await listed(key.made.id)).lastUseTime).toBe(lastUseTime);
});
