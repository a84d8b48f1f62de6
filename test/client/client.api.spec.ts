import { HallpassClient, HallpassError } from 'hallpass/client';
import { eventually } from '../support/eventually.js';
import type { TestTenant } from '../support/tenant.js';
import { optionsFor, startRelay, tenantWithCourses } from './support.js';

const ASK = { subject: 'user:ada', permission: 'view', resource: 'course:a' } as const;

let t: TestTenant;
let client: HallpassClient;

beforeAll(async () => {
  t = await tenantWithCourses();
  client = new HallpassClient(optionsFor(t));
});
afterAll(async () => {
  client.close();
  await t.delete();
});

async function all<T>(items: AsyncIterable<T>) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

test('reads give what the HTTP API gives', async () => {
  expect(await client.check(ASK)).toEqual({ allowed: true, warnings: [] });
  expect([await client.can(ASK), await client.can({ ...ASK, permission: 'edit' })]).toEqual([true, false]);
  expect(await client.can({ ...ASK, tenant: 'no-such-tenant' })).toBe(false);
  const checks = [ASK, { ...ASK, subject: 'user:ben' }, { ...ASK, permission: 'nope' }] as any;
  expect(await client.batchCheck({ checks })).toEqual((await t.call('/v1/check/batch', { checks })).results);
  const permissions = await client.listPermissions({ subject: 'user:olga', resource: 'course:a' });
  expect(permissions).toContain('edit');
  expect(permissions).toEqual(await t.permissions('user:olga', 'course:a'));
});

test.each(['user:ada', 'user:ben', 'user:nobody'] as const)('explain for %s is as over HTTP', async (subject) => {
  const explanation = await client.explain({ ...ASK, subject });
  expect(explanation.allowed).toBe(subject === 'user:ada');
  expect(explanation).toEqual(await t.call('/v1/explain', { ...ASK, subject }));
});

test('lookups run through all their pages', async () => {
  const { subject, permission, resource } = ASK;
  expect(await all(client.lookupResources({ subject, permission, type: 'course', pageSize: 2 }))).toEqual([
    'course:a',
    'course:b',
    'course:c',
  ]);
  const subjects = await all(client.lookupSubjects({ resource, permission, pageSize: 1 }));
  expect(subjects).toEqual(expect.arrayContaining(['user:ada', 'user:olga']));
  expect(subjects).toEqual(await t.subjects(resource, permission));
});

describe('filter', () => {
  const view = { subject: 'user:ada', permission: 'view', type: 'course', id: (it: any) => it.id } as const;

  test('keeps the allowed items, in order and with repeats, past the size of one batch', async () => {
    const unknown = Array.from({ length: 1000 }, (_, id) => ({ id }));
    const items = [{ id: 'c' }, ...unknown, { id: 'a' }, { id: 'c', again: true }];
    const kept = await client.filter(items, view);
    expect(kept).toEqual([{ id: 'c' }, { id: 'a' }, { id: 'c', again: true }]);
    expect(kept[0]).toBe(items[0]);
    expect(await client.filter(new Set([{ id: 'a' }]), { ...view, permission: 'edit' })).toEqual([]);
    expect(await client.filter([{ id: 'a' }], { ...view, tenant: 'no-such-tenant' })).toEqual([]);
    expect(await client.filter([], view)).toEqual([]);
  });

  test.each<[object[], object, RegExp]>([
    [[{ id: 'a' }], { permission: 'veiw' }, /veiw/],
    [[{ id: 'a' }, { id: '\u0001' }], {}, /resource/],
    [[{ id: 'a' }, {}], {}, /the id of items\[1\] is undefined/],
    [[{ id: 'a' }], { id: 'id' }, /id must be a function/],
    [[{ id: 'a' }], { tennant: 'other' }, /tennant is an unknown field/],
  ])('fails and gives no shorter list: case %#', async (items, changes, message) => {
    await expect(client.filter(items, { ...view, ...changes })).rejects.toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringMatching(message),
    });
  });
});

test('explain takes a role in place of a permission', async () => {
  const role = { role: 'owner', resource: 'course:a' };
  expect((await client.explain({ ...role, subject: 'user:olga' })).allowed).toBe(true);
  expect((await client.explain({ ...role, subject: 'user:ada' })).allowed).toBe(false);
});

test('roles and their members are listed', async () => {
  const resource = 'course:a';
  expect(await client.listRoles({ resource })).toContainEqual(expect.objectContaining({ role: 'owner', count: 1 }));
  expect(await all(client.listMembers({ resource, role: 'owner' }))).toMatchObject([{ subject: 'user:olga' }]);
});

test('facts, events and the schema are as over HTTP', async () => {
  const users = await client.listFacts({ kinds: ['user'] });
  expect(users.map(({ data }) => data.user).sort()).toEqual(['ada', 'admin', 'ben', 'olga']);
  const query = { filter: { types: ['CourseCreated'] }, newestFirst: true, after: 1 };
  const events = await all(client.listEvents({ ...query, pageSize: 2 }));
  expect(events.map(({ data }) => data.course)).toEqual(['c', 'b', 'a']);
  expect(events).toEqual((await t.call('/v1/events', query)).events);
  expect(await client.getSchema()).toEqual(await t.call('/v1/schema'));
});

test('a stream that fails gives no list', async () => {
  const stranger = new HallpassClient({ ...optionsFor(t), apiKey: 'unknown' });
  await expect(stranger.listFacts()).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  stranger.close();
});

test('questions about the past are answered for then', async () => {
  const [published] = await all(client.listEvents({ filter: { types: ['CourseStatusChanged'] }, newestFirst: true }));
  const { subject, permission, resource } = ASK;
  const at = String(published!.position);
  expect(await client.checkAt({ ...ASK, at })).toMatchObject({ allowed: true, moment: { position: Number(at) } });
  expect((await client.checkAt({ ...ASK, at: '0' })).allowed).toBe(false);
  expect(await client.listPermissionsAt({ subject, resource, at })).toContain('view');
  expect(await all(client.lookupResourcesAt({ subject, permission, type: 'course', at, pageSize: 2 }))).toHaveLength(3);
  expect(await all(client.lookupSubjectsAt({ resource, permission, at }))).toContain(subject);
});

test('the past is explained under the schema of then, and key changes are listed', async () => {
  const question = { ...ASK, at: String((await t.call('/v1/events')).head), schemaThen: true };
  const explained = await client.explainAt(question);
  expect(explained).toEqual(await t.call('/v1/history/explain', question));
  expect((await client.listSchemaVersions()).map(({ version }) => version)).toContain(explained.moment?.schemaVersion);
  expect((await client.checkAt({ ...ASK, at: '0' })).moment).toEqual({ position: 0, time: expect.any(String) });

  const { key } = await t.call('/v1/keys/create', { scopes: ['audit'] });
  const changes = await all(client.listEvents({ filter: { administration: true, keyId: 'platform' } }));
  expect(changes).toContainEqual(expect.objectContaining({ type: 'KeyCreated', time: key.createTime }));
});

test('commands run as their actor, and their token can be waited for', async () => {
  const commands = [{ type: 'AssignCourseRole', course: 'b', role: 'coach', to: 'user:ben' }] as const;
  const refusal = await client.execute({ actor: 'user:ada', commands }).catch((error) => error);
  expect(refusal).toBeInstanceOf(HallpassError);
  expect(refusal).toMatchObject({ code: 'PERMISSION_DENIED', message: expect.stringMatching(/^commands\[0\]/) });
  const answer = await client.execute({ actor: 'user:olga', commands });
  expect(answer).toEqual({ token: expect.any(String), visible: true, events: 1 });
  expect(await client.can({ ...ASK, subject: 'user:ben', resource: 'course:b', atLeast: answer.token })).toBe(true);
});

const ACCESS = { type: 'SetCourseAccess', course: 'c', open: false, guests: false, clearances: [] };
const ROLE = { type: 'AssignOrganizationRole', user: 'ben', role: 'principal' };

test.each<[object, RegExp]>([
  [{ actor: undefined, commands: [ROLE] }, /actor is empty/],
  [{ actor: null, commands: [ROLE] }, /actor is empty/],
  [{ acter: 'user:ben', commands: [ROLE] }, /acter is an unknown field/],
  [{ commands: [{ ...ROLE, unitId: 'maths' }] }, /unitId is an unknown field; valid: user, role, unit/],
  [{ commands: [{ ...ACCESS, guests: 'false' }] }, /guests 'false' must be true or false/],
  [{ commands: [{ ...ACCESS, open: undefined }] }, /open is missing/],
  [{ commands: [{ ...ACCESS, clearances: 'copy' }] }, /must be a list/],
  [{ commands: [{ type: 'RegisterUser', user: 'a\ud800' }] }, /lone surrogates/],
  [{ commands: [{ type: 'RegisterUser', user: 42 }] }, /user 42 must be text$/],
  [{ commands: [ROLE, { type: 'Nope' }] }, /commands\[1\]: unknown type 'Nope'/],
])('a batch that protobuf would change is refused: case %#', async (batch, message) => {
  await expect(client.execute(batch as any)).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: expect.stringMatching(message),
  });
});

test.each<[object, RegExp]>([
  [{ address: 'http://127.0.0.1:8080' }, /must be the gRPC host:port/],
  [{ apiKey: undefined }, /apiKey must be/],
  [{ tls: { ca: 'ca.pem' } }, /not its path/],
  [{ retries: -1 }, /retries must be/],
])('the options %j are refused at once', (change, message) => {
  expect(() => new HallpassClient({ ...optionsFor(t), ...change })).toThrow(message);
});

describe('over a bad connection', () => {
  let relay: Awaited<ReturnType<typeof startRelay>>;
  let relayed: HallpassClient;

  beforeEach(async () => {
    relay = await startRelay(t.target.grpcAddress);
    relayed = new HallpassClient({ ...optionsFor(t), address: relay.address });
    await relayed.check(ASK);
  });
  afterEach(() => {
    relayed.close();
    relay.close();
  });

  const create = (course: string) => ({
    commands: [
      { type: 'CreateCourse', course },
      { type: 'AssignCourseRole', course, role: 'owner', to: 'user:ben' },
    ] as const,
  });
  const recorded = (course: string) =>
    eventually(async () => expect(await t.allowed('user:ben', 'edit', `course:${course}`)).toBe(true));

  test('a batch whose answer is lost is sent again, and recorded once', async () => {
    relay.mode = 'silent';
    const answer = relayed.execute(create('lost'));
    await recorded('lost');
    relay.mode = 'up';
    relay.cut();
    expect(await answer).toMatchObject({ events: 2, visible: true });
    await expect(relayed.execute(create('lost'))).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
  });

  test('an aborted batch gives the key under which it can be sent again', async () => {
    relay.mode = 'silent';
    const abort = new AbortController();
    const failure = relayed.execute(create('aborted'), { signal: abort.signal }).catch((error) => error);
    await recorded('aborted');
    abort.abort();
    const { code, idempotencyKey } = await failure;
    expect(code).toBe('CANCELLED');
    expect(await client.execute({ ...create('aborted'), idempotencyKey })).toMatchObject({ events: 2 });
  });

  test('silence ends at the deadline, and an outage as UNAVAILABLE', async () => {
    relay.mode = 'silent';
    await expect(relayed.can(ASK, { timeoutMs: 100 })).rejects.toMatchObject({ code: 'DEADLINE_EXCEEDED' });
    relay.mode = 'down';
    relay.cut();
    await expect(relayed.can(ASK, { timeoutMs: 60_000 })).rejects.toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringContaining(relay.address),
    });
  });

  test('reads go to checkAddress, and commands do not', async () => {
    const split = new HallpassClient({ ...optionsFor(t), checkAddress: relay.address, retries: 0 });
    relay.mode = 'down';
    relay.cut();
    await expect(split.can(ASK)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    expect(await split.execute(create('split'))).toMatchObject({ events: 2 });
    split.close();
  });
});

test('the HTTP port as the address is named as the mistake', async () => {
  const mistaken = new HallpassClient({
    ...optionsFor(t),
    address: new URL(t.target.url).host,
    checkAddress: undefined,
    retries: 0,
  });
  await expect(mistaken.can(ASK).finally(() => mistaken.close())).rejects.toMatchObject({
    code: 'UNAVAILABLE',
    message: expect.stringContaining('give its gRPC port'),
  });
});
