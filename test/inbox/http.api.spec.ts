import { randomUUID } from 'node:crypto';
import { metric } from '../stack/support/metrics.js';
import { cmd, register, tenantPerTest, TestTenant } from '../support/tenant.js';

let t: TestTenant;
tenantPerTest(async (tenant) => {
  t = tenant;
  await t.given(register('ada'), cmd('CreateCourse', { course: 'c' }));
});

const at = (second: number) => `2026-01-01T12:00:0${second}Z`;
const event = (type: string, data: object, more: object = {}) => {
  return { specversion: '1.0', id: randomUUID(), source: '/hr', type, tenant: t.id, data, ...more };
};
const role = { course: 'c', role: 'owner', to: 'user:ada' };
const grant = (more?: object) => event('hallpass.v1.CourseRoleAssigned', role, more);
const revocation = (more?: object) => event('hallpass.v1.CourseRoleUnassigned', role, more);

async function post(body: unknown, headers: object = {}, key = t.target.key) {
  const type = `application/cloudevents${Array.isArray(body) ? '-batch' : ''}+json`;
  const response = await fetch(`${t.target.url}/v1/inbox`, {
    method: 'POST',
    headers: { authorization: `Bearer ${key}`, 'content-type': type, ...headers },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });
  return { status: response.status, ...((await response.json()) as any) };
}

const outcomes = async (...request: Parameters<typeof post>) =>
  (await post(...request)).results.map((it) => it.outcome).join(' ');
const owns = (course = 'c') => t.allowed('user:ada', 'edit', `course:${course}`);
const letters = async (as = t) => (await as.call('/v1/dead-letters/list')).deadLetters;
const redrive = async (ids: number[], force = false) =>
  (await t.call('/v1/dead-letters/redrive', { ids, force })).results.map((it) => it.outcome).join(' ');
const keyFor = (scopes: string[], tenant?: string) => t.call('/v1/keys/create', { tenant, name: 'test', scopes });

test('an event holds once it is answered, in structured and in binary mode', async () => {
  const answer = await post(grant({ id: '1' }));
  const result = { source: '/hr', id: '1', outcome: 'applied', deadLetter: 0, code: '', reason: '' };
  expect(answer).toEqual({ status: 200, visible: true, results: [{ ...result, token: expect.any(String) }] });
  expect(await owns()).toBe(true);

  const { data, ...attributes } = revocation({ source: '/h%C3%A9' });
  const headers = Object.fromEntries(Object.entries(attributes).map(([name, it]) => [`ce-${name}`, it]));
  const { results } = await post(data, { ...headers, 'content-type': 'application/json' });
  expect(results).toMatchObject([{ source: '/hé', outcome: 'applied' }]);
  const question = { subject: 'user:ada', permission: 'edit', resource: 'course:c', atLeast: results[0].token };
  expect((await t.call('/v1/check', question)).allowed).toBe(false);
});

test('a batch is taken in order, and a bad event in it blocks nothing', async () => {
  const first = event('CourseCreated', { course: 'd' });
  const last = event('CourseRoleAssigned', { ...role, course: 'd' });
  const bad = [event('TeamMemberAdded', { team: 'none', user: 'ada' }), event('TenantDeleted', {}), grant({ id: 5 })];
  const before = await metric(t.target, 'hallpass_inbox_messages_total{outcome="dead"}');
  const { results } = await post([first, ...bad, first, last]);
  expect(results.map((it) => it.code || it.outcome)).toEqual(
    'applied NOT_FOUND PERMISSION_DENIED INVALID_ARGUMENT duplicate applied'.split(' '),
  );
  expect(await owns('d')).toBe(true);
  expect(await letters()).toMatchObject(
    results.slice(1, 4).map(({ deadLetter: id, code, reason }) => ({ id, code, reason, origin: 'http' })),
  );
  expect(await metric(t.target, 'hallpass_inbox_messages_total{outcome="dead"}')).toBeGreaterThanOrEqual(before + 3);
  expect(await metric(t.target, 'hallpass_dead_letters')).toBeGreaterThanOrEqual(3);
  expect(await post([])).toEqual({ status: 200, results: [], visible: true });
});

test('a copy that is posted after its revocation is dropped, and so are copies that race', async () => {
  const first = grant();
  const raced = await Promise.all([1, 2, 3].map(() => outcomes(first)));
  expect(raced.sort()).toEqual(['applied', 'duplicate', 'duplicate']);
  expect(await outcomes([revocation(), first])).toBe('applied duplicate');
  expect(await owns()).toBe(false);
  expect((await post(grant({ id: first.id, data: { ...role, role: 'coach' } }))).results).toMatchObject([
    { outcome: 'dead', code: 'ALREADY_EXISTS' },
  ]);
});

test('a malformed event makes one letter however often it comes, and can be corrected under its id', async () => {
  const misspelt = grant({ id: '1', data: { ...role, endAt: 'never' } });
  const { results } = await post([misspelt, misspelt]);
  expect(results).toEqual([results[0], results[0]]);
  expect(await letters()).toMatchObject([{ id: results[0].deadLetter, code: 'INVALID_ARGUMENT' }]);
  expect(await outcomes(grant({ id: '1' }))).toBe('applied');
});

test('a repeated key or 64 KiB spoils one event, and what cannot be split into events is refused whole', async () => {
  const { secret } = await keyFor(['sync'], t.id);
  const repeated = JSON.stringify(grant()).replace('"role":', '"role":"coach","r\\u006fle":');
  const others = [grant({ padding: 'x'.repeat(65_536) }), event('TeamCreated', { team: 'x' })];
  const body = `[${[repeated, ...others.map((it) => JSON.stringify(it))].join()}]`;
  const { results } = await post(body, { 'content-type': 'application/cloudevents-batch+json' }, secret);
  expect(results.map((it) => it.reason)).toEqual([
    expect.stringContaining('the key "role" twice'),
    expect.stringContaining('over 64 KiB'),
    '',
  ]);
  expect(await redrive([results[0].deadLetter, results[1].deadLetter], true)).toBe('failed failed');

  expect((await post('{"specversion":', {}, secret)).status).toBe(400);
  expect((await post(Array(1001).fill(grant()), {}, secret)).status).toBe(400);
  expect((await post(grant({ padding: 'x'.repeat(4 * 2 ** 20) }), {}, secret)).status).toBe(413);
  expect(await letters()).toHaveLength(2);
  expect(await owns()).toBe(false);
});

test('a grant does not overtake its revocation across requests', async () => {
  expect(await outcomes(revocation({ time: at(5) }))).toBe('applied');
  const { results } = await post([grant({ time: at(4) }), grant({ time: at(5) })]);
  for (const { reason } of results)
    expect(reason).toContain('CourseRoleUnassigned of 2026-01-01T12:00:05.000Z over HTTP');
  expect(await redrive(results.map((it) => it.deadLetter))).toBe('held held');
  // An older revocation in front of it does not clear the way.
  expect(await outcomes([revocation({ time: at(1) }), grant({ time: at(2) })])).toBe('applied dead');
  expect(await owns()).toBe(false);
  expect(await outcomes(grant({ time: at(6) }))).toBe('applied');
  expect(await owns()).toBe(true);
});

test('within a request the order decides, also when its first half was taken before', async () => {
  expect(await outcomes([revocation({ time: at(5) }), grant({ time: at(1) })])).toBe('applied applied');
  const half = revocation({ time: at(6) });
  await post(half);
  expect(await outcomes([half, grant({ time: at(6) })])).toBe('duplicate applied');
  expect(await owns()).toBe(true);
});

test('an event without a time happens when it arrives', async () => {
  for (const next of [grant, revocation, grant, revocation]) expect(await outcomes(next())).toBe('applied');
  expect(await outcomes(grant({ time: at(1) }))).toBe('dead');
  await post(revocation({ time: '2200-01-01T00:00:00Z' }));
  expect(await outcomes(grant())).toBe('dead');
  expect(await owns()).toBe(false);
});

test('a premature event is redriven, unless something later has superseded it', async () => {
  const early = ['d', 'e'].map((course) => event('CourseRoleAssigned', { ...role, course }));
  const ids = (await post(early)).results.map((it) => it.deadLetter);
  await t.given(['d', 'e'].map((course) => cmd('CreateCourse', { course })));
  expect(await outcomes(early)).toBe('duplicate duplicate');
  await post(event('CourseRoleUnassigned', { ...role, course: 'e' }));
  expect(await redrive(ids)).toBe('applied held');
  expect([await owns('d'), await owns('e')]).toEqual([true, false]);
  expect(await t.call('/v1/dead-letters/discard', { ids })).toEqual({ ids: [ids[1]] });
});

test('it takes the scope sync, and the log names the key and the source', async () => {
  expect((await post(grant(), {}, 'wrong')).status).toBe(401);
  expect((await post(grant(), {}, (await keyFor(['check', 'command', 'audit'])).secret)).status).toBe(403);
  expect(await owns()).toBe(false);
  const { key, secret } = await keyFor(['sync']);
  expect(await outcomes(grant(), {}, secret)).toBe('applied');
  const { events } = await t.call('/v1/events');
  expect(events.find((it) => it.type === 'CourseRoleAssigned')).toMatchObject({ keyId: key.id, source: '/hr' });
});

test('a bound key reaches only its tenant, which its events need not name', async () => {
  const other = await TestTenant.create();
  const { secret } = await keyFor(['sync'], t.id);
  for (const tenant of [other.id, '_platform', '', 7]) {
    const { status, error } = await post([grant(), event('UserRegistered', { user: 'x' }, { tenant })], {}, secret);
    expect([status, error.message]).toEqual([403, expect.stringMatching(/^events\[1\]: a key bound to tenant/)]);
  }
  expect([await owns(), await letters(), await letters(other)]).toEqual([false, [], []]);

  const unnamed = [grant({ tenant: undefined }), grant({ tenant: undefined, data: { ...role, course: 'd' } })];
  const { results } = await post(unnamed, {}, secret);
  await t.given(cmd('CreateCourse', { course: 'd' }));
  expect(await redrive([results[1].deadLetter])).toBe('applied');
  expect([await owns(), await owns('d')]).toEqual([true, true]);

  const both = [t, other].map(({ id }) => event('UserRegistered', { user: 'ben' }, { tenant: id }));
  expect(await outcomes(both)).toBe('applied applied');
  await other.delete();
});
