// The server runs in this process, so that the tests can hold up the index's upkeep and look into its tables.
import { readFileSync } from 'node:fs';
import { CommandServiceModule } from '#apps/command-service';
import { ProjectorModule } from '#apps/projector';
import { Database } from '#libs/infra/database';
import { SpiceDb } from '#libs/infra/spicedb';
import { startServer } from '#libs/infra/transport';
import { IndexBuilder } from '#libs/read/checks';
import { loadServerSettings } from '#libs/shared/settings';
import { INDEX_TABLES, readCoverage } from '#libs/store/answer-index';
import { Checkpoints } from '#libs/store/checkpoints';
import { enroll, inMs, publishedCourse, reach, unenroll } from '../grants/support.js';
import { awaitErasure } from '../people/leaver.js';
import { eventually } from '../support/eventually.js';
import { freshDataFolder } from '../support/server.mjs';
import { allMessages } from '../support/streams.js';
import { cmd, post, register, TestTenant } from '../support/tenant.js';
import { answers, decided, untilIndexed, untilListed } from './watchlist.js';

const KEY = 'a-key-for-the-index-tests';
const VIEW = { permission: 'view', resource: 'course:x' };
const named = (prefix: string, count: number) => Array.from({ length: count }, (_, n) => `${prefix}${n}`);

let server, target, database: Database, spicedb: SpiceDb, tenant: TestTenant;
/** How many lookups SpiceDB has been asked for, of each kind. */
const lookedUp = { user: 0, resources: 0 };

beforeAll(async () => {
  const env = { HALLPASS_DATA_DIR: freshDataFolder(), HALLPASS_HTTP_PORT: '0', HALLPASS_GRPC_PORT: '0' };
  const settings = loadServerSettings({ ...env, HALLPASS_API_KEY: KEY, HALLPASS_LOG_LEVEL: 'error' }, 'all');
  server = await startServer(settings, [CommandServiceModule, ProjectorModule]);
  target = { url: server.httpUrl, grpcAddress: server.grpcAddress, key: KEY };
  [database, spicedb] = [server.app.get(Database), server.app.get(SpiceDb)];
  const { lookupSubjects, lookupResources } = SpiceDb.prototype;
  spicedb.lookupSubjects = (...args) => (args[2] === 'user' && lookedUp.user++, lookupSubjects.apply(spicedb, args));
  spicedb.lookupResources = (...args) => (lookedUp.resources++, lookupResources.apply(spicedb, args));
});
afterAll(() => server.close());

beforeEach(async () => {
  tenant = await TestTenant.create(target);
  await tenant.given(register('ada', 'bo', 'cy'), publishedCourse('x'), publishedCourse('y'), enroll('ada'));
});
afterEach(async () => {
  await letGo();
  await tenant.delete();
});

async function given(commands: object[]) {
  for (let start = 0; start < commands.length; start += 1000) await tenant.given(commands.slice(start, start + 1000));
}

/** Takes the lease, as a process would that then hangs. */
const holdUp = () =>
  database.query(`UPDATE index_heads SET lease = gen_random_uuid(), leased_until = 'infinity' WHERE tenant = $1`, [
    tenant.id,
  ]);
const letGo = () => database.query(`UPDATE index_heads SET lease = NULL WHERE leased_until = 'infinity'`);
/** Leaves the process with no answer in memory, as after a restart. */
const forgetMemory = () => server.app.get(Checkpoints).outdateAll();

/** The answer, and where it came from. */
async function ask(user: string, question = VIEW) {
  const before = await decided(tenant);
  const allowed = await tenant.allowed(`user:${user}`, question.permission, question.resource);
  const after = await decided(tenant);
  return `${allowed} from ${Object.keys(after).filter((from) => after[from] > before[from])}`;
}

async function lookupsDuring(work: () => Promise<unknown>) {
  const before = { ...lookedUp };
  await work();
  return { user: lookedUp.user - before.user, resources: lookedUp.resources - before.resources };
}

const rowsOf = async (table: string): Promise<any[]> =>
  database.query(`SELECT * FROM ${table} WHERE permission IN (SELECT id FROM index_permissions WHERE tenant = $1)`, [
    tenant.id,
  ]);
const verify = async (repair = false) =>
  (await allMessages(target, '/v1/verify', { tenant: tenant.id, repair })).at(-1).drift;

test('a permission is indexed by itself once it is asked about often, and not before', async () => {
  const states = async () =>
    (await tenant.call('/v1/index/status')).tenants[0].permissions.map((it) => `${it.permission} ${it.state}`);
  await tenant.allowed('user:ada', 'edit', 'course:x');
  await answers(
    tenant,
    named('user:u', 250).map((subject) => ({ ...VIEW, subject })),
  );
  await eventually(async () => expect(await states()).toEqual(['edit noted', 'view current']));
  expect([await ask('ada'), await ask('bo')]).toEqual(['true from list', 'false from list']);
});

describe('while the upkeep hangs', () => {
  beforeEach(async () => {
    await untilListed(tenant, [VIEW]);
    await holdUp();
  });

  test.each([
    ['the process that saw it', async () => {}],
    ['a process that starts afterwards', forgetMemory],
  ])('a revocation counts at once in %s, and other answers stay indexed', async (_, between) => {
    await tenant.given(unenroll('ada'), enroll('bo'));
    await between();
    expect([await ask('ada'), await ask('bo'), await ask('cy')]).toEqual([
      'false from spicedb',
      'true from spicedb',
      'false from list',
    ]);
    expect(await tenant.subjects('course:x', 'view')).toEqual(['user:bo']);
  });

  test('a user who is erased and registered again has nothing of the old answers', async () => {
    expect(await ask('ada')).toBe('true from list');
    await tenant.given(unenroll('ada'), enroll('bo'));
    await tenant.given(cmd('EraseUser', { user: 'ada' }));
    await awaitErasure(tenant, 'ada');
    const stored = await database.query('SELECT items FROM index_lists WHERE tenant = $1', [tenant.id]);
    expect(JSON.stringify([stored, await rowsOf('index_changes')])).not.toContain('user:ada');
    await tenant.given(register('ada'));
    const views = () => Promise.all(['user:ada', 'user:bo'].map((user) => tenant.allowed(user, 'view', 'course:x')));
    expect(await views()).toEqual([false, true]);
    await letGo();
    await untilIndexed(tenant);
    await forgetMemory();
    expect([await ask('ada'), await ask('bo')]).toEqual(['false from list', 'true from list']);
    expect(await verify()).toMatchObject({ index: 0 });
  });

  test('the index is not used once it is too far behind to tell what has changed', async () => {
    await given([unenroll('ada'), ...register(...named('u', 2100))]);
    expect([await ask('ada'), await ask('cy')]).toEqual(['false from spicedb', 'false from spicedb']);
  });
});

test('an entry that is known to have changed is not used before its refresh', async () => {
  await untilListed(tenant, [VIEW]);
  const builder = server.app.get(IndexBuilder);
  builder.refresh = async () => 0;
  try {
    const other = { permission: 'view', resource: 'course:y' };
    await tenant.given(
      cmd('DeactivateUser', { user: 'ada' }),
      cmd('ChangeCourseStatus', { course: 'y', status: 'finished' }),
    );
    await eventually(async () => {
      const [{ followed, projected }] = (await tenant.call('/v1/index/status')).tenants;
      expect(followed).toBe(projected);
    });
    await forgetMemory();
    expect([await ask('ada'), await ask('bo'), await ask('bo', other)]).toEqual([
      'false from spicedb',
      'false from list',
      'false from spicedb',
    ]);
  } finally {
    delete builder.refresh;
  }
});

test('a start and an end count at their instant, though the index has the state before', async () => {
  await untilListed(tenant, [VIEW]);
  const endsAt = inMs(2500);
  await tenant.given(enroll('bo', { endsAt }), enroll('cy', { startsAt: endsAt }));
  await untilIndexed(tenant);
  await holdUp();
  await reach(endsAt);
  expect(await tenant.allowed('user:bo', 'view', 'course:x')).toBe(false);
  expect(await tenant.subjects('course:x', 'view')).toEqual(['user:ada', 'user:cy']);
  await letGo();
  await untilIndexed(tenant);
  expect((await verify()).index).toBe(0);
});

describe('a refresh makes only the lookups that a change can affect', () => {
  const EDIT = { permission: 'edit', resource: 'course:x' };
  const after = (change: () => Promise<unknown>) => lookupsDuring(() => change().then(() => untilIndexed(tenant)));

  beforeEach(() => untilListed(tenant, [VIEW, EDIT]));

  test("a participant, one course's viewers", async () => {
    expect(await after(() => tenant.given(enroll('bo')))).toEqual({ user: 1, resources: 0 });
    expect(await ask('bo')).toBe('true from list');
  });

  test("a tenant-wide role, that user's courses", async () => {
    await given(named('c', 120).flatMap(publishedCourse));
    await untilIndexed(tenant);
    const role = cmd('AssignOrganizationRole', { user: 'bo', role: 'principal' });
    expect(await after(() => tenant.given(role))).toEqual({ user: 0, resources: 1 });
    expect([await ask('bo'), await ask('bo', EDIT)]).toEqual(['true from list', 'false from list']);
    expect(await after(() => tenant.given(cmd('DeactivateUser', { user: 'bo' })))).toEqual({ user: 0, resources: 2 });
    expect(await ask('bo')).toBe('false from list');
  });

  test('a schema edit, the permissions that read what was edited', async () => {
    const text = readFileSync('spicedb/schema.zed', 'utf8').replace(
      /(permission edit = )\(is_staff/,
      '$1((is_staff + participant)',
    );
    try {
      const apply = async () => expect((await post(target, '/v1/schema/apply', { text })).body.error).toBeUndefined();
      expect(await after(apply)).toEqual({ user: 2, resources: 0 });
      expect([await ask('ada'), await ask('ada', EDIT)]).toEqual(['true from list', 'true from list']);
      await holdUp();
    } finally {
      await post(target, '/v1/schema/reset', {});
    }
    expect([await ask('ada'), await ask('ada', EDIT)]).toEqual(['true from list', 'false from spicedb']);
  });
});

test('the sections of a tutorial share one lookup, which goes when they do', async () => {
  await given([
    cmd('CreateFolder', { folder: 'f' }),
    cmd('CreateTutorial', { tutorial: 't', folder: 'f' }),
    cmd('AddFolderAdmin', { folder: 'f', to: 'user:bo' }),
    ...named('l', 70).flatMap((id) => [
      cmd('CreateLesson', { lesson: id, tutorial: 't' }),
      cmd('CreateSection', { section: id, lesson: id }),
    ]),
  ]);
  const section = { permission: 'view', resource: 'section:l69' };
  expect((await lookupsDuring(() => untilListed(tenant, [section]))).user).toBeLessThan(10);
  expect(await ask('bo', section)).toBe('true from list');
  await tenant.given(cmd('DeleteTutorial', { tutorial: 't' }));
  await untilIndexed(tenant);
  expect(await rowsOf('index_entries')).toEqual([]);
  expect(await database.query('SELECT FROM index_lists WHERE tenant = $1', [tenant.id])).toEqual([]);
});

test('long lists give sorted pages with the changes since, and SpiceDB looks nothing up', async () => {
  // In UTF-16 the emoji sorts before the full-width letter, and in UTF-8 after it. A list is cut among the emoji.
  const ids = [...named('😀', 200), ...named('ａ', 20), ...named('n', 100)];
  const gone = ['n0', 'ａ19', '😀7'];
  const student = (user: string) => ({ module: 'm', user });
  await given([
    cmd('CreateModule', { module: 'm' }),
    ...register(...ids),
    ...ids.map((user) => cmd('EnrollStudent', student(user))),
    ...ids.map((course) => cmd('CreateCourse', { course })),
    cmd('AssignOrganizationRole', { user: 'bo', role: 'administrator' }),
  ]);
  const both = async () => [
    await tenant.subjects('module:m', 'enter_student_pages'),
    await tenant.resources('user:bo', 'edit', 'course'),
  ];
  await both();
  await untilIndexed(tenant);
  await holdUp();
  await tenant.given(
    gone.flatMap((id) => [cmd('UnenrollStudent', student(id)), cmd('TrashCourse', { course: id })]),
    cmd('EnrollStudent', student('cy')),
    cmd('CreateCourse', { course: 'ｚ' }),
  );
  const left = ids.filter((id) => !gone.includes(id));
  const expected = [
    [...left, 'cy'].map((id) => `user:${id}`).sort(),
    [...left, 'x', 'y', 'ｚ'].map((id) => `course:${id}`).sort(),
  ];
  expect(await lookupsDuring(async () => expect(await both()).toEqual(expected))).toEqual({ user: 0, resources: 0 });
  const checks = ids.map((id) => ({ subject: `user:${id}`, permission: 'enter_student_pages', resource: 'module:m' }));
  expect((await answers(tenant, checks)).filter((line) => line.includes('true'))).toHaveLength(left.length);
  await letGo();
  await untilIndexed(tenant);
  expect(await lookupsDuring(async () => expect(await both()).toEqual(expected))).toEqual({ user: 0, resources: 0 });
});

test('after a change to thousands of users, the holders are listed again and the changes forgotten', async () => {
  const users = named('u', 2050);
  await given([...register(...users), enroll('u0'), ...named('c', 110).flatMap(publishedCourse)]);
  await untilListed(tenant, [VIEW]);
  await holdUp();
  await given(users.map((user) => cmd('DeactivateUser', { user })));
  await letGo();
  expect((await lookupsDuring(() => untilIndexed(tenant))).resources).toBe(0);
  await eventually(async () => expect((await rowsOf('index_changes')).length).toBe(0));
  expect([await ask('u0'), await ask('ada')]).toEqual(['false from list', 'true from list']);
});

test("users whose access has changed hold up neither a course's refresh nor a wait that began before", async () => {
  const users = named('u', 260);
  await given([...register(...users), ...named('c', 110).flatMap(publishedCourse)]);
  await untilListed(tenant, [VIEW]);
  const builder = server.app.get(IndexBuilder);
  builder.refresh = async (work, refresher, permission, due) => {
    const resources = due.filter((it) => !it.ofSubject);
    return IndexBuilder.prototype.refresh.call(builder, work, refresher, permission, resources);
  };
  try {
    const [{ projected: before }] = await readCoverage(database, tenant.id);
    await given([...users.map((user) => cmd('DeactivateUser', { user })), enroll('bo')]);
    await eventually(async () => {
      const [{ permissions }] = await readCoverage(database, tenant.id, before);
      expect(permissions).toMatchObject([{ due: users.length, owed: 0 }]);
    });
    await forgetMemory();
    expect(await ask('bo')).toBe('true from list');
  } finally {
    delete builder.refresh;
  }
});

test("an actor's permission comes from the index", async () => {
  await tenant.given(cmd('AssignCourseRole', { course: 'x', role: 'owner', to: 'user:bo' }));
  expect(await tenant.outcome('user:ada', enroll('cy'))).toBe('PERMISSION_DENIED');
  await untilIndexed(tenant);
  const before = await decided(tenant);
  expect(await tenant.outcome('user:bo', enroll('cy'))).toBe('OK');
  const after = await decided(tenant);
  expect([after.list > before.list, after.spicedb]).toEqual([true, before.spicedb]);
});

test('verify finds a wrong entry, and a repair drops it', async () => {
  await untilListed(tenant, [VIEW]);
  expect(await verify()).toMatchObject({ index: 0 });
  await database.query(`UPDATE index_lists SET items = items || 'user:cy' || chr(9) WHERE tenant = $1`, [tenant.id]);
  expect(await ask('cy')).toBe('true from list');
  expect(await verify()).toMatchObject({ index: 1, missing: 0, foreign: 0 });
  await verify(true);
  expect(await tenant.allowed('user:cy', 'view', 'course:x')).toBe(false);
  await untilIndexed(tenant);
  expect(await verify()).toMatchObject({ index: 0 });
});

test("a deleted tenant's index answers nothing, and is deleted", async () => {
  await untilListed(tenant, [VIEW]);
  await holdUp();
  await tenant.delete();
  expect(await tenant.allowed('user:ada', 'view', 'course:x')).toBe(false);
  await letGo();
  await eventually(async () => {
    for (const table of INDEX_TABLES)
      expect(JSON.stringify(await database.query(`SELECT * FROM ${table}`))).not.toContain(tenant.id);
  });
});

test.each([
  ['/v1/lookup/resources', { subject: 'user:ada', permission: 'view', type: 'course' }, 'lookupResources'],
  ['/v1/lookup/subjects', VIEW, 'lookupSubjects'],
])('%s stops when its caller goes away', async (path, question, method) => {
  const [real, caller] = [spicedb[method], new AbortController()];
  const ended = new Promise((resolve) => {
    // SpiceDB's first result is held back until the server has heard that the caller is gone.
    spicedb[method] = async function* (...args) {
      const results = real(...args);
      const gone = new Promise((heard) => args[4].addEventListener('abort', heard));
      caller.abort();
      await gone;
      await results.next().then(resolve, (error) => resolve(error.message));
      yield* [];
    };
  });
  const body = JSON.stringify({ tenant: tenant.id, ...question });
  const headers = { authorization: `Bearer ${KEY}` };
  try {
    await expect(fetch(target.url + path, { method: 'POST', headers, body, signal: caller.signal })).rejects.toThrow();
    expect(await ended).toBe('the call was abandoned');
  } finally {
    spicedb[method] = real;
  }
});
