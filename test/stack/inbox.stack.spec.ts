import { eventually } from '../support/eventually.js';
import { cli } from '../support/server.mjs';
import { cmd, post, register, sharedServer, tenantPerTest, TestTenant } from '../support/tenant.js';
import { cloudEvent, Outsider } from './support/kafka.js';
import { metric } from './support/metrics.js';

const outsider = new Outsider(JSON.parse(process.env.TEST_STACK_ENV!));
const server = sharedServer();

let tenant: TestTenant;
tenantPerTest((it) => (tenant = it).given(register('ada')));

const event = (type: string, data: object, attributes?: object) => cloudEvent(tenant.id, type, data, attributes);
const owner = { course: 'algebra', role: 'owner', to: 'user:ada' };
const grant = () => event('CourseRoleAssigned', owner);
const revocation = (extra = {}) => event('CourseRoleUnassigned', { ...owner, ...extra });
const createCourse = () => tenant.given(cmd('CreateCourse', { course: 'algebra' }));
const adaOwns = () => tenant.allowed('user:ada', 'manage_members', 'course:algebra');

let markers = 0;
/** Sends events, and waits until one more that follows them has become visible. */
async function deliver(...events) {
  const user = `marker-${++markers}`;
  await outsider.emit(
    ...events,
    event('UserRegistered', { user }),
    event('TenantRoleAssigned', { user, role: 'tenant_admin' }),
  );
  await eventually(async () => expect(await tenant.allowed(`user:${user}`, 'administer', tenant.ref)).toBe(true));
}

const letters = async () => (await tenant.call('/v1/dead-letters/list')).deadLetters;
const ids = async () => (await letters()).map(({ id }) => id);
const redrive = async (chosen: number[], force = false) =>
  (await tenant.call('/v1/dead-letters/redrive', { ids: chosen, force })).results;
const outcomes = async (chosen: number[], force?: boolean) => (await redrive(chosen, force)).map((it) => it.outcome);

test('events in structured and binary mode enter the log as from a system of record', async () => {
  const headers = {
    ce_specversion: '1.0',
    ce_id: '1',
    ce_source: '/lms',
    ce_type: 'CourseCreated',
    ce_tenant: tenant.id,
  };
  await outsider.send(outsider.topics.inbox, [{ key: tenant.id, headers, value: '{"course":"algebra"}' }]);
  await deliver(grant());

  expect(await adaOwns()).toBe(true);
  expect(await letters()).toEqual([]);
  const created = (await outsider.published(tenant.id)).find(({ type }) => type === 'hallpass.v1.CourseCreated');
  expect([created.keyid, created.origin, created.actor]).toEqual(['inbox', '/lms', undefined]);
});

test('a duplicate is dropped, even after its revocation, but the same id from another source is not one', async () => {
  await createCourse();
  const first = grant();
  await deliver(first, revocation(), first);
  expect([await adaOwns(), await letters()]).toEqual([false, []]);

  await deliver({ ...first, source: '/other' });
  expect(await adaOwns()).toBe(true);
});

test('a revocation that reuses an id is not dropped in silence', async () => {
  await createCourse();
  const first = grant();
  await deliver(first, { ...revocation(), id: first.id });
  expect(await letters()).toMatchObject([{ code: 'ALREADY_EXISTS', reason: expect.stringContaining('new id') }]);
  expect(await outcomes(await ids(), true)).toEqual(['failed']);
});

test('a copy of a premature grant does not overtake its revocation', async () => {
  const premature = grant();
  await deliver(premature, event('CourseCreated', { course: 'algebra' }), revocation(), premature);
  expect(await adaOwns()).toBe(false);
  expect(await letters()).toHaveLength(1);
});

test('bad messages block nothing, and reach the dead-letter topic as they came, with their reason', async () => {
  const before = await metric(server, 'hallpass_dead_letters');
  const garbage = Buffer.concat([Buffer.from([0xc3, 0x28, 0, 0xff]), Buffer.from(tenant.id)]);
  const huge = JSON.stringify(event('UserRegistered', { user: tenant.id.repeat(50_000) }));
  await outsider.send(
    outsider.topics.inbox,
    [garbage, null, huge].map((value) => ({ key: tenant.id, value })),
  );
  const bad = [
    event('SystemAdminAppointed', { systemAdmin: 'mallory' }),
    event('TenantDeleted', {}),
    event('TeamMemberAdded', { team: 'none', user: 'ada' }),
    event('UserRegistered', { user: 'nul\0' }),
  ];
  await deliver(...bad);

  const listed = await letters();
  expect(listed.map(({ code, eventId }) => [code, eventId])).toEqual(
    ['PERMISSION_DENIED', 'PERMISSION_DENIED', 'NOT_FOUND', 'INVALID_ARGUMENT'].map((code, n) => [code, bad[n].id]),
  );
  expect(listed[2].reason).toBe('team: "team:none" does not exist; create it first');
  expect(await tenant.allowed('system_admin:mallory', 'administer', tenant.ref)).toBe(false);
  expect(await metric(server, 'hallpass_dead_letters')).toBe(before + 7);
  await eventually(async () => {
    const records = await outsider.read(outsider.topics.deadLetters);
    const copy = records.find(({ headers }) => String(headers.hallpass_id) === String(listed[2].id));
    expect([copy.value, copy.headers.hallpass_reason].map(String)).toEqual([JSON.stringify(bad[2]), listed[2].reason]);
    expect(records.some(({ value }) => value.equals(garbage))).toBe(true);
  });
});

test('a compressed batch is taken once and in order, also if it takes several turns', async () => {
  const users = Array.from({ length: 200 }, (_, n) => `user-${n}`);
  const duplicates = () => metric(server, 'hallpass_inbox_messages_total{outcome="duplicate"}');
  const before = await duplicates();
  const messages = users.map((user) => ({ key: tenant.id, value: JSON.stringify(event('UserRegistered', { user })) }));
  await outsider.send(outsider.topics.inbox, messages, { gzip: true });
  await deliver();

  const { events } = await tenant.call('/v1/events', { filter: { types: ['UserRegistered'] }, pageSize: 1000 });
  expect(events.map(({ data }) => data.user).slice(2, -1)).toEqual(users);
  expect(await duplicates()).toBe(before);
});

test('a batch that unpacks to over 64 MiB blocks nothing, and is one dead letter that says so', async () => {
  const message = { key: tenant.id, value: Buffer.alloc(2 ** 20) };
  await outsider.send(outsider.topics.inbox, Array(65).fill(message), { gzip: true });
  await deliver();

  const all = new TestTenant('');
  const found = (await all.call('/v1/dead-letters/list', { pageSize: 1000 })).deadLetters.filter(
    ({ code }) => code === 'RESOURCE_EXHAUSTED',
  );
  const reason = expect.stringMatching(/^offsets \d+ to \d+ are one GZIP batch that does not unpack within 64 MiB/);
  expect(found).toMatchObject([{ tenant: '', reason }]);
  const ids = [found[0].id];
  expect((await all.call('/v1/dead-letters/redrive', { ids })).results).toMatchObject([{ outcome: 'failed', reason }]);
  await all.call('/v1/dead-letters/discard', { ids });
});

describe('a redrive', () => {
  test('applies premature events once they fit, each only once', async () => {
    await deliver(grant(), event('CourseStatusChanged', { course: 'algebra', status: 'published' }));
    const waiting = await ids();
    expect(await outcomes(waiting)).toEqual(['failed', 'failed']);

    await createCourse();
    expect(await outcomes(waiting)).toEqual(['applied', 'applied']);
    expect([await adaOwns(), await letters()]).toEqual([true, []]);
    expect(await outcomes(waiting)).toEqual(['missing', 'missing']);
  });

  test.each([
    ['a revocation from the inbox that changed nothing', () => deliver(revocation())],
    ['a revocation from the API that changed nothing', () => tenant.given(cmd('UnassignCourseRole', owner))],
    ['a revocation that is malformed', () => deliver(revocation({ why: 'left' }))],
    [
      'the deletion of a course that was then made again',
      () => tenant.given(['TrashCourse', 'PurgeCourse', 'CreateCourse'].map((it) => cmd(it, { course: 'algebra' }))),
    ],
  ])('holds a grant back after %s, unless forced', async (_, later) => {
    await deliver(grant());
    const [id] = await ids();
    await createCourse();
    await later();

    expect((await redrive(await ids()))[0]).toEqual({ id, outcome: 'held', reason: expect.stringContaining('later') });
    expect(await adaOwns()).toBe(false);
    expect(await outcomes([id], true)).toEqual(['applied']);
    expect(await adaOwns()).toBe(true);
  });

  test.each([
    [undefined, 'NOT_FOUND', 'held'],
    ['user:ada', 'PERMISSION_DENIED', 'applied'],
  ])('after a revocation by %s that was answered %s is %s', async (actor, answer, outcome) => {
    await deliver(grant());
    expect(await tenant.outcome(actor, cmd('UnassignCourseRole', owner))).toBe(answer);
    await createCourse();
    expect([await outcomes(await ids()), await adaOwns()]).toEqual([[outcome], outcome === 'applied']);
  });

  test('leaves each claim with its own source, which can then withdraw it', async () => {
    const claim = (type: string, source: string) => event(type, { ...owner, claim: 'e17' }, { source });
    await deliver(
      event('CourseStatusChanged', { course: 'algebra', status: 'published' }),
      claim('CourseRoleAssigned', '/hr'),
    );
    await createCourse();
    expect([await outcomes(await ids()), await adaOwns()]).toEqual([['applied', 'applied'], true]);
    await deliver(claim('CourseRoleUnassigned', '/hr'));
    expect(await adaOwns()).toBe(false);
  });

  test('holds a grant whose revocation is from another source, and so in a later batch', async () => {
    await deliver(grant(), { ...revocation(), source: '/hr' });
    await createCourse();
    expect([await outcomes(await ids()), await adaOwns()]).toEqual([['held', 'applied'], false]);
  });

  test('is not held back by a revocation from someone else', async () => {
    await deliver(grant());
    await createCourse();
    await tenant.given(cmd('UnassignCourseRole', { ...owner, to: 'user:admin' }));
    expect(await outcomes(await ids())).toEqual(['applied']);
  });

  describe('of a grant whose revocation is a dead letter too', () => {
    let granted: number, revoked: number;
    beforeEach(async () => {
      await deliver(grant(), revocation());
      [granted, revoked] = await ids();
      await createCourse();
    });

    test('is held when alone, and makes one batch with the revocation', async () => {
      expect(await outcomes([granted])).toEqual(['held']);
      expect(await outcomes([revoked, granted])).toEqual(['applied', 'applied']);
      expect(await adaOwns()).toBe(false);
      const [first, second] = (await outsider.published(tenant.id)).slice(-2);
      expect([first.type, first.endsbatch, first.batch]).toEqual([
        'hallpass.v1.CourseRoleAssigned',
        false,
        second.batch,
      ]);
    });

    test.each(['redrive', 'discard'])('is held after a %s of the revocation', async (verb) => {
      await tenant.call(`/v1/dead-letters/${verb}`, { ids: [revoked] });
      expect(await ids()).toEqual([granted]);
      expect([await outcomes([granted]), await adaOwns()]).toEqual([['held'], false]);
    });
  });
});

test("a key bound to another tenant cannot see, redrive or discard this one's letters", async () => {
  await deliver(grant());
  await createCourse();
  const waiting = await ids();
  const { body } = await post(server, '/v1/keys/create', { tenant: 'another', scopes: ['admin'] });
  const call = async (verb, request) =>
    (await post({ ...server, key: body.secret }, `/v1/dead-letters/${verb}`, request)).body;

  expect(await call('list', {})).toEqual({ deadLetters: [], nextPageToken: '', total: 0 });
  expect((await call('redrive', { ids: waiting })).results).toMatchObject([{ outcome: 'missing' }]);
  expect(await call('discard', { ids: waiting })).toEqual({ ids: [] });
  expect(await ids()).toEqual(waiting);
});

test('the list comes in pages', async () => {
  await deliver(grant(), grant(), grant());
  const first = await tenant.call('/v1/dead-letters/list', { pageSize: 2 });
  const rest = await tenant.call('/v1/dead-letters/list', { pageSize: 2, pageToken: first.nextPageToken });
  expect([first.deadLetters.length, first.total, rest.nextPageToken]).toEqual([2, 3, '']);
  expect([...first.deadLetters, ...rest.deadLetters]).toEqual(await letters());
});

test('hallpass dlq lists, redrives and discards', async () => {
  const dlq = (...words) =>
    cli(['dlq', ...words, '-t', tenant.id], { env: { HALLPASS_URL: server.url, HALLPASS_API_KEY: server.key } });
  await deliver(grant(), event('TeamMemberAdded', { team: 'none', user: 'ada' }));
  const [, hopeless] = await ids();
  await createCourse();

  expect((await dlq('list')).stdout).toMatch(/CourseRoleAssigned .* "course:algebra" does not exist/);
  expect(await dlq('redrive', '--all')).toMatchObject({
    code: 1,
    stdout: `${hopeless} failed: team: "team:none" does not exist; create it first\nApplied 1 of 2 dead letters.\n`,
  });
  expect(await dlq('discard')).toMatchObject({ code: 2, stderr: expect.stringContaining('--all') });
  expect(await dlq('discard', String(hopeless), '--json')).toMatchObject({
    code: 0,
    stdout: `{"ids":[${hopeless}]}\n`,
  });
  expect([await adaOwns(), await letters()]).toEqual([true, []]);
});
