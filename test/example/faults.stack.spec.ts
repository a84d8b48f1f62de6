// The example service on a real Postgres, sending through Kafka and over HTTP.
import { randomUUID } from 'node:crypto';
import { buildExample } from '../../tools/example/build.mjs';
import { type ServiceDatabase, serviceDatabase } from '../stack/support/service-database.js';
import { eventually } from '../support/eventually.js';
import { launch, scratchFolder } from '../support/server.mjs';
import { cmd, register, type Target, TestTenant } from '../support/tenant.js';
import { type Service, startNode } from './support.js';

const PATIENCE_MS = 90_000;
const USERS = ['ada', 'ben', 'cleo'];
const stackEnv: Record<string, string> = JSON.parse(process.env.TEST_STACK_ENV!);
const kafka = Object.fromEntries(Object.entries(stackEnv).filter(([name]) => name.includes('_KAFKA_')));
const project = buildExample(scratchFolder());

let cleanUps: (() => Promise<unknown>)[] = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
  cleanUps = [];
});

const count = async ({ pool }: ServiceDatabase, from: string) =>
  Number((await pool.query(`SELECT count(*) FROM ${from}`)).rows[0].count);

/** A tenant, a database and a first copy of the service, in which Olga has opened a course. */
async function openCourse(env: object, target?: Target) {
  const [t, database] = await Promise.all([TestTenant.create(target), serviceDatabase()]);
  cleanUps.push(database.drop, () => t.delete());
  await t.given(
    register('olga', ...USERS),
    cmd('CreateUnit', { unit: 'u' }),
    cmd('AssignOrganizationRole', { user: 'olga', role: 'author' }),
  );
  const { url, grpcAddress, key } = t.target;
  const settings = { HALLPASS_URL: url, HALLPASS_ADDRESS: grpcAddress, HALLPASS_API_KEY: key, HALLPASS_TENANT: t.id };
  const start = async () => {
    const all = { ...settings, ...env, PORT: '0', DATABASE_URL: database.url };
    const copy = await startNode(['dist/src/main.js'], /is on \S+\n/, { cwd: project, env: all });
    cleanUps.push(copy.stop);
    return copy;
  };
  const service = await start();
  const { id } = (await service.send('olga', 'POST', '/units/u/courses', { title: 'Geometry' })).body;
  const expectStatus = (status: number, ...request: Parameters<Service['send']>) =>
    eventually(async () => expect((await service.send(...request)).status).toBe(status), PATIENCE_MS);
  await expectStatus(200, 'olga', 'GET', `/courses/${id}`);
  const edits = (user: string) => t.allowed(`user:${user}`, 'change', `folder:${id}`);
  return {
    ...{ t, database, service, start, id, expectStatus, edits },
    editor: (copy: Service, method: string, user: string) =>
      copy.send('olga', method, `/courses/${id}/members/${user}/editor`),
    expectEdits: (user: string, allowed: boolean) =>
      eventually(async () => expect(await edits(user)).toBe(allowed), PATIENCE_MS),
    expectSent: () => eventually(async () => expect(await count(database, 'hallpass_outbox')).toBe(0), PATIENCE_MS),
  };
}

test("the example service's events go through Kafka, and grant and revoke", async () => {
  const { t, service, id, expectStatus } = await openCourse({ ...kafka, HALLPASS_URL: '' });
  await t.given(cmd('SetBaseRole', { user: 'ben', role: 'teacher' }));
  const course = `/courses/${id}`;
  await service.send('olga', 'PUT', `${course}/status`, { status: 'published' });
  for (const [method, status] of [['PUT', 200] as const, ['DELETE', 403] as const]) {
    for (const member of ['ben/tutor', 'ada/student', 'cleo/editor'])
      expect((await service.send('olga', method, `${course}/members/${member}`)).status).toBe(200);
    await expectStatus(status, 'ada', 'GET', course);
    await expectStatus(status, 'ben', 'GET', `${course}/students/ada`);
    await expectStatus(status, 'cleo', 'PUT', `${course}/materials`, { text: 'Euclid' });
  }
  expect((await t.call('/v1/dead-letters/list')).deadLetters).toEqual([]);
});

describe.each<[string, object]>([
  ['through Kafka', kafka],
  ['over HTTP', {}],
])('%s', (_, env) => {
  test('a revocation survives a kill between its commit and its send', async () => {
    const { database, service, start, editor, edits, expectEdits, expectSent } = await openCourse(env);
    await editor(service, 'PUT', 'ada');
    await expectEdits('ada', true);
    await expectSent();

    // The relay takes the lease before it sends, so this holds it at that point.
    const obstacle = await database.begin();
    await obstacle.query('LOCK hallpass_outbox_lease');
    try {
      const unanswered = editor(service, 'DELETE', 'ada').catch(() => undefined);
      await eventually(async () => expect(await count(database, 'members')).toBe(0));
      await service.stop('SIGKILL');
      await unanswered;
    } finally {
      await obstacle.commit();
    }
    expect([await edits('ada'), await count(database, 'hallpass_outbox')]).toEqual([true, 1]);

    await start();
    await expectEdits('ada', false);
    await expectSent();
  });

  test('with two copies, of which one is killed, no change is lost or overtaken', async () => {
    const { t, database, service, start, id, editor, expectEdits, expectSent } = await openCourse(env);
    const other = await start();
    // The row's lock makes changes to one member take turns, so this table has them in their true order.
    await database.pool.query(`
      CREATE TABLE changes (n serial, change text);
      CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        INSERT INTO changes (change) VALUES (TG_OP || ' user:' || coalesce(NEW.member, OLD.member)); RETURN NULL;
      END $$;
      CREATE TRIGGER note AFTER INSERT OR DELETE ON members FOR EACH ROW EXECUTE FUNCTION note()`);
    const toggle = async (copy: Service, user: string, methods: string[]) => {
      for (const method of methods) await editor(copy, method, user);
    };
    const rounds = Array(4).fill(['PUT', 'DELETE']).flat();
    const race = () => Promise.all(USERS.flatMap((it) => [toggle(service, it, rounds), toggle(other, it, rounds)]));
    await race();
    const before = await count(database, 'changes');
    const doomed = USERS.map((user) => toggle(service, user, rounds).catch(() => undefined));
    const surviving = USERS.map((user) => toggle(other, user, rounds));
    await eventually(async () => expect(await count(database, 'changes')).toBeGreaterThan(before));
    await service.stop('SIGKILL');
    await Promise.all([...doomed, ...surviving]);
    for (const user of USERS) await editor(other, 'DELETE', user);
    await editor(other, 'PUT', 'olga');
    await expectEdits('olga', true);
    await expectSent();

    const committed = (await database.pool.query('SELECT change FROM changes ORDER BY n')).rows.map((it) => it.change);
    const operations = { FolderAdminAdded: 'INSERT', FolderAdminRemoved: 'DELETE' };
    const { events } = await t.call('/v1/events', { pageSize: 1000 });
    const recorded = events
      .filter(({ type }) => type in operations)
      .sort((a, b) => a.position - b.position)
      .map(({ type, data }) => `${operations[type]} ${data.to}`);
    for (const user of USERS) {
      const ofUser = (changes: string[]) => changes.filter((it) => it.endsWith(user));
      expect(ofUser(committed).length).toBeGreaterThanOrEqual(16);
      expect(ofUser(recorded)).toEqual(ofUser(committed));
      expect(await t.allowed(`user:${user}`, 'change', `folder:${id}`)).toBe(false);
    }
    expect((await t.call('/v1/dead-letters/list')).deadLetters).toEqual([]);
  });
});

test('revocations that commit while Hallpass is stopped arrive once it is back, by either way', async () => {
  const own = { ...kafka, HALLPASS_KAFKA_PREFIX: `own-${randomUUID().slice(0, 8)}` };
  let server = await launch({ env: own });
  cleanUps.push(() => server.stop());
  const [overHttp, throughKafka] = [await openCourse({}, server), await openCourse(own, server)];
  const courses = [overHttp, throughKafka];
  for (const { service, editor, expectEdits } of courses) {
    await editor(service, 'PUT', 'ada');
    await expectEdits('ada', true);
  }

  // The guard lets each request in while Hallpass runs. It then waits for this lock until Hallpass has stopped.
  const obstacles = await Promise.all(courses.map(({ database }) => database.begin()));
  for (const obstacle of obstacles) await obstacle.query('LOCK members');
  const requests = Promise.all(courses.map(({ service, editor }) => editor(service, 'DELETE', 'ada')));
  try {
    const waiting = `pg_locks WHERE NOT granted AND relation = 'members'::regclass`;
    for (const { database } of courses) await eventually(async () => expect(await count(database, waiting)).toBe(1));
    await server.stop();
  } finally {
    for (const obstacle of obstacles) await obstacle.commit();
  }
  expect(await requests).toMatchObject([{ status: 200, body: { delivered: false } }, { status: 200 }]);
  expect(await count(overHttp.database, 'hallpass_outbox')).toBe(1);
  await eventually(() => expect(overHttp.service.output.stderr).toContain('Events wait in the outbox'));
  await overHttp.expectStatus(503, 'ada', 'PUT', `/courses/${overHttp.id}/materials`, { text: 'Euclid' });

  server = await server.restart();
  for (const { expectEdits, expectSent } of courses) {
    await expectEdits('ada', false);
    await expectSent();
  }
});
