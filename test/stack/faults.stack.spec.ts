// Two copies of each app on servers of their own, which the tests break one after another.
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { policy } from '#libs/policy/bundled';
import { loadSettings } from '#libs/shared/settings';
import { connectSpiceDb, filtersOf, updatesOf } from '#libs/infra/spicedb';
import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { eventually } from '../support/eventually.js';
import { launch } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';
import { Outsider, partitionOf } from './support/kafka.js';
import { metric } from './support/metrics.js';
import { checkOf, roleOf, Traffic } from './support/traffic.js';
import { Valve } from './support/valve.js';

const RECOVERY_MS = 15_000;
const PARTITIONS = 6;
const ROLES = ['command', 'check', 'projector'] as const;

/** One tenant in each partition, so that every projector and inbox reader has work. */
const TENANTS = Array.from({ length: PARTITIONS }, (_, partition) =>
  Array.from({ length: 200 }, (_, n) => `uni-${n}`).find((name) => partitionOf(name, PARTITIONS) === partition),
);
/** Nobody reads or writes it under traffic: what it loses has to be noticed unasked. */
const QUIET = 'quiet';

type App = Awaited<ReturnType<typeof launch>>;
const apps: Record<(typeof ROLES)[number], App[]> = { command: [], check: [], projector: [] };
let stack: Stack;
let valve: Valve;
let outsider: Outsider;
let traffic: Traffic;

const tenantOf = (id: string) => new TestTenant(id, { ...apps.command[0], checkUrl: apps.check[0].url });
const readiness = async ({ url }: App) => {
  const response = await fetch(`${url}/readyz`);
  return { status: response.status, ...((await response.json()) as any) };
};

async function query(text: string, values: unknown[] = []): Promise<any[]> {
  const client = new pg.Client(stack.env.HALLPASS_DATABASE_URL);
  await client.connect();
  return (await client.query(text, values).finally(() => client.end())).rows;
}

const logOf = (tenant: string) => query('SELECT * FROM events WHERE tenant = $1 ORDER BY position', [tenant]);

/** Folds the log here, so that the comparison does not lean on the product's own derived tables. */
async function expectSpiceDbToEqualLog(tenant: string): Promise<void> {
  const expected = new Set<string>();
  for (const { type, data, previous, derived } of await logOf(tenant)) {
    const event = { type, data, previous: previous ?? undefined, derived: derived ?? undefined };
    for (const { tuple, present } of updatesOf(policy, tenant, event)) expected[present ? 'add' : 'delete'](tuple);
  }
  const spicedb = await connectSpiceDb(loadSettings(stack.env));
  const held = [];
  try {
    for (const filter of filtersOf(tenant)) for await (const { tuples } of spicedb.read(filter)) held.push(...tuples);
  } finally {
    await spicedb.close();
  }
  expect(expected.size).toBeGreaterThan(0);
  expect(held.sort()).toEqual([...expected].sort());
}

async function expectTopicToHoldEveryLog(): Promise<void> {
  const heads = await query('SELECT tenant, position FROM heads WHERE position > 0');
  const events = (await outsider.read(outsider.topics.events)).map(({ value }) => JSON.parse(String(value)));
  for (const { tenant, position } of heads) {
    const firsts = new Set(events.filter((event) => event.tenant === tenant).map((event) => Number(event.position)));
    expect([tenant, ...firsts]).toEqual([tenant, ...Array.from({ length: position }, (_, n) => n + 1)]);
  }
}

/** Both projectors, and both command services, have their share of the partitions. */
const groupsSettle = () =>
  eventually(async () => {
    const { groups } = await outsider.admin(async (admin) => {
      const ids = (await admin.listGroups()).groups.map(({ groupId }) => groupId);
      return admin.describeGroups(ids.filter((id) => id.startsWith('hallpass.')));
    });
    expect(groups.map(({ state, members }) => `${state} ${members.length}`)).toEqual(['Stable 2', 'Stable 2']);
  }, 60_000);

async function expectRecovery(from: string): Promise<void> {
  const ms = await traffic.resumes();
  process.stderr.write(`  service resumed ${(ms / 1000).toFixed(1)} s after ${from}\n`);
  expect(traffic.wrong).toEqual([]);
  const logged = Object.values(apps).flatMap((copies) => copies.flatMap(({ output }) => output.stderr.split('\n')));
  const since = new Date(Date.now() - ms).toISOString();
  const story = logged.filter((line) => (/"time":"(.*?)"/.exec(line)?.[1] ?? '') >= since);
  if (ms >= RECOVERY_MS) throw new Error(`service took ${ms} ms from ${since} to resume:\n${story.join('\n')}`);
}

beforeAll(async () => {
  stack = await startStack();
  outsider = new Outsider(stack.env);
  valve = new Valve(stack.spicedb.port);
  const env = { ...stack.env, HALLPASS_API_KEY: 'the-key-of-this-test-run' };
  const throughValve = { ...env, HALLPASS_SPICEDB_ENDPOINT: await valve.open() };
  const starts = ROLES.flatMap((role) =>
    [0, 1].map(async (copy) => {
      const settings = role === 'projector' && copy === 0 ? throughValve : env;
      apps[role][copy] = await launch({ args: ['--role', role], env: settings });
    }),
  );
  await Promise.allSettled(starts);
  await Promise.all(starts);
  await groupsSettle();
  for (const tenant of [...TENANTS, QUIET]) {
    const commands = [cmd('CreateTenant', { admin: 'admin' }), cmd('CreateCourse', { course: 'algebra' })];
    await tenantOf(tenant).call('/v1/commands', { commands });
  }
  traffic = new Traffic(TENANTS, [...apps.command], [...apps.check], outsider);
});

afterAll(async () => {
  await Promise.all(Object.values(apps).flatMap((copies) => copies.map((app) => app.kill())));
  valve?.close();
  await stack?.stop();
});

test('six processes that start at once on empty servers set everything up once', async () => {
  for (const app of Object.values(apps).flat()) expect(await readiness(app)).toMatchObject({ status: 200 });
  expect(await query('SELECT version FROM schemas')).toEqual([{ version: 1 }]);
  expect((await logOf('_platform')).map(({ type }) => type)).toEqual(['SystemAdminAppointed']);
  expect(await outsider.admin((admin) => admin.listTopics())).toEqual(
    expect.arrayContaining(['hallpass.events', 'hallpass.inbox', 'hallpass.dead-letters']),
  );
});

test('a projector paused with a grant on its way, and woken after the revocation, does not bring it back', async () => {
  const [sleeper] = apps.projector;
  const tenants = TENANTS.map(tenantOf);
  const untilVisible = (tenant: TestTenant, idempotencyKey: string, commands: object[]) =>
    eventually(
      async () => expect((await tenant.call('/v1/commands', { idempotencyKey, commands })).visible).toBe(true),
      60_000,
    );
  const grant = [...register('sleepwalker'), cmd('AssignCourseRole', roleOf('sleepwalker'))];

  valve.hold();
  const granted = Promise.all(tenants.map((tenant) => untilVisible(tenant, 'grant', grant)));
  try {
    await eventually(() => expect(valve.isHolding('sleepwalker')).toBe(true));
    process.kill(sleeper.pid, 'SIGSTOP');
    await granted;
    await Promise.all(
      tenants.map((it) => untilVisible(it, 'revoke', [cmd('UnassignCourseRole', roleOf('sleepwalker'))])),
    );
  } finally {
    valve.release();
    process.kill(sleeper.pid, 'SIGCONT');
  }
  await groupsSettle();

  for (const tenant of tenants) {
    expect(await tenant.call('/v1/check', checkOf('sleepwalker'))).toMatchObject({ allowed: false });
    await expectSpiceDbToEqualLog(tenant.id);
  }
});

describe('under continuous grants, revocations and checks', () => {
  beforeAll(async () => {
    traffic.start();
    await traffic.resumes();
  });
  afterAll(() => traffic.stop());

  test.each(ROLES)('after kill -9 of one %s copy the other takes over', async (role) => {
    await apps[role][1].kill();
    try {
      await expectRecovery(`kill -9 of a ${role} copy`);
    } finally {
      apps[role][1] = await apps[role][1].restart();
    }
    await groupsSettle();
  });

  test('with Kafka down, checks go on and commands answer visible: false; then service resumes', async () => {
    const quiet = tenantOf(QUIET);
    await stack.kafka.kill();
    let answer;
    try {
      answer = await quiet.call('/v1/commands', {
        commands: [...register('ada'), cmd('AssignCourseRole', roleOf('ada'))],
      });
      expect(answer).toMatchObject({ visible: false, events: 2 });
      for (const tenant of TENANTS) expect(await traffic.checkRecent(tenant)).toBe(true);
      await eventually(async () => {
        expect(await readiness(apps.projector[0])).toMatchObject({ status: 503 });
        expect(await readiness(apps.command[0])).toMatchObject({
          status: 200,
          checks: { inbox: expect.stringMatching(/Kafka/) },
        });
      });
      expect(await readiness(apps.check[0])).toMatchObject({ status: 200 });
      expect(await metric(apps.projector[1], 'hallpass_relay_lag_events')).toBeGreaterThanOrEqual(2);
      expect(await metric(apps.projector[1], 'hallpass_projection_lag_events')).toBeGreaterThanOrEqual(2);
    } finally {
      await stack.kafka.start();
    }
    await expectRecovery("Kafka's return");
    expect(await quiet.call('/v1/check', { ...checkOf('ada'), atLeast: answer.token })).toMatchObject({
      allowed: true,
    });
  });

  test('service resumes after a graceful restart of Kafka', async () => {
    await stack.kafka.restart();
    await expectRecovery("Kafka's restart");
  });

  test.each(['postgres', 'spicedb'] as const)(
    'with %s down, callers see UNAVAILABLE; then service resumes',
    async (name) => {
      await stack[name].kill();
      try {
        const asked = await tenantOf(QUIET).send('/v1/check', checkOf(`while ${name} is down`));
        const acted = await tenantOf(QUIET).outcome('user:admin', register('ben'));
        expect([asked.error?.code, acted]).toEqual(['UNAVAILABLE', 'UNAVAILABLE']);
        await eventually(async () => expect(await readiness(apps.check[0])).toMatchObject({ status: 503 }));
      } finally {
        await stack[name].start();
      }
      await expectRecovery(`the return of ${name}`);
    },
  );

  test("with only SpiceDB's own database out of reach, callers see UNAVAILABLE", async () => {
    const allow = (allowed: boolean) => query(`ALTER DATABASE spicedb ALLOW_CONNECTIONS ${allowed}`);
    await allow(false);
    try {
      await query(
        `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'spicedb' AND usename = user`,
      );
      expect((await tenantOf(QUIET).send('/v1/check', checkOf('never asked'))).error?.code).toBe('UNAVAILABLE');
    } finally {
      await allow(true);
    }
    await expectRecovery("the return of SpiceDB's database");
  });

  test('an emptied SpiceDB is refilled from the log', async () => {
    await stack.spicedb.wipe();
    await expectRecovery('emptying SpiceDB');
    await eventually(() => expectSpiceDbToEqualLog(QUIET));
  });

  test('a deleted events topic is made again', async () => {
    await outsider.admin((admin) => admin.deleteTopics({ topics: [outsider.topics.events] }));
    await expectRecovery('deleting the topic');
  });
});

describe('afterwards', () => {
  test('every acknowledged command is in the log exactly once, and every answer is right', async () => {
    for (const [tenant, { acknowledged, standing, revoked }] of traffic.ledgers) {
      const logged = (await logOf(tenant))
        .filter(({ type, data }) => type.startsWith('CourseRole') && data.to !== 'user:sleepwalker')
        .map(({ type, data }) => `${type} ${data.to.slice('user:'.length)}`);
      expect(revoked.length).toBeGreaterThan(1);
      expect(logged.sort()).toEqual(acknowledged.sort());
      expect(await traffic.checkEverywhere(tenant, standing, revoked)).toBe(true);
    }
    expect(traffic.wrong).toEqual([]);
    expect(await query('SELECT reason FROM dead_letters')).toEqual([]);
  });

  test('SpiceDB equals the log', async () => {
    for (const tenant of [...TENANTS, QUIET]) await expectSpiceDbToEqualLog(tenant);
  });

  test('the new topic holds every log from its start, in order', () => eventually(expectTopicToHoldEveryLog));

  test('a topic that is replaced while the projectors are away is refilled too, at another size', async () => {
    const topic = outsider.topics.events;
    await Promise.all(apps.projector.map((app) => app.stop()));
    await outsider.admin((admin) => admin.deleteTopics({ topics: [topic] }));
    const topics = [{ topic, numPartitions: 2 }];
    await eventually(async () =>
      expect(await outsider.admin((admin) => admin.createTopics({ topics, waitForLeaders: false }))).toBe(true),
    );
    apps.projector = await Promise.all(apps.projector.map((app) => app.restart()));
    await eventually(expectTopicToHoldEveryLog);
  });

  test('idle processes use next to no CPU', async () => {
    const all = Object.values(apps).flat();
    const used = () => Promise.all(all.map((app) => metric(app, 'process_cpu_seconds_total')));
    // A process that has just worked goes on collecting garbage for a while.
    await eventually(async () => {
      const [before, began] = [await used(), performance.now()];
      await sleep(5000);
      const shares = (await used()).map((after, n) => (after - before[n]) / ((performance.now() - began) / 1000));
      process.stderr.write(`  idle, % of a core: ${shares.map((share) => (100 * share).toFixed(1)).join(' ')}\n`);
      expect(Math.max(...shares)).toBeLessThan(0.03);
    });
  });
});
