// The server runs in this process, so that a test can decide which batches wait together.
import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { CommandServiceModule } from '#apps/command-service';
import { ProjectorModule } from '#apps/projector';
import { Database } from '#libs/infra/database';
import { SpiceDb } from '#libs/infra/spicedb';
import { startServer } from '#libs/infra/transport';
import { loadServerSettings } from '#libs/shared/settings';
import { Checkpoints } from '#libs/store/checkpoints';
import { readEvents, readHead, setWatched } from '#libs/store/event-log';
import { parseBatch, Pipeline } from '#libs/write/pipeline';
import { GroupRecorder } from '../../libs/write/pipeline/src/group/group-recorder.js';
import { onServer, PATIENCE_MS, seeds } from '../properties/runs.js';
import { eventually } from '../support/eventually.js';
import { batchesOf, sampleHistory } from '../support/histories.js';
import { freshDataFolder } from '../support/server.mjs';
import { cmd, register } from '../support/tenant.js';
import { RIVALS, rounds, type Sent, unassignAdmin } from './rivals.js';

let server, pipeline, database: Database, tenant: string;
/** Every batch that was answered, in the order in which they were decided. */
let decided: object[] = [];

const batchOf = (sent: Sent, to = tenant) =>
  parseBatch({ tenant: to, idempotencyKey: '', source: '', ...sent } as any, 'test');
const answerOf = (recording: Promise<any>) =>
  recording.then(
    ({ position, events }) => ({ position, events }),
    (error) => error.code ?? error.message,
  );
const codes = (answers: unknown[]) => answers.map((it) => (typeof it === 'string' ? it : 'OK'));
const given = (...commands: object[]) => pipeline.execute(batchOf({ commands }));
const newName = () => `t-${randomUUID().slice(0, 8)}`;
const logOf = (name: string, after = 0) => readEvents(database, name, after, 1e6);
const judged = () => ({ ...pipeline.actors });

async function newTenant(...commands: object[]): Promise<string> {
  const name = newName();
  await pipeline.execute(batchOf({ commands: [cmd('CreateTenant', { admin: 'admin' }), ...commands] }, name));
  return name;
}

/** Lines the batches up in this order, with their actors asked about, before any of them is decided. */
async function together(...batches: any[]): Promise<any[]> {
  const parsed = batches.map((it) => (it.origin ? it : batchOf(it)));
  const answers: Promise<unknown>[] = [];
  await pipeline.queue.inTurn(parsed[0].tenant, async () => {
    for (const batch of parsed) {
      answers.push(answerOf(pipeline.record(batch)));
      while (pipeline.queue.lines.get(batch.tenant)?.length !== answers.length) await new Promise(setImmediate);
    }
  });
  return Promise.all(answers);
}

/** The reference: one transaction for the batch, and its actor judged under the lock, on all that came before. */
async function alone(sent: Sent, to: string) {
  const { recorded, error } = await pipeline.queue.submit({ batch: batchOf(sent, to) });
  return answerOf(recorded ? Promise.resolve(recorded) : Promise.reject(error));
}

async function expectSameLogs(one: string, other: string): Promise<void> {
  const comparable = async (name: string) =>
    (await logOf(name)).map((event) => JSON.stringify({ ...event, time: 0, batch: 0 }).replaceAll(name, 'TENANT'));
  expect(await comparable(one)).toEqual(await comparable(other));
}

beforeAll(async () => {
  const env = { HALLPASS_DATA_DIR: freshDataFolder(), HALLPASS_HTTP_PORT: '0', HALLPASS_GRPC_PORT: '0' };
  const settings = loadServerSettings({ ...env, HALLPASS_LOG_LEVEL: 'error' }, 'all');
  server = await startServer(settings, [CommandServiceModule, ProjectorModule]);
  [pipeline, database] = [server.app.get(Pipeline), server.app.get(Database)];
  const recorder = server.app.get(GroupRecorder);
  const record = recorder.record.bind(recorder);
  recorder.record = async (sql, head, group) => {
    const outcomes = await record(sql, head, group);
    for (const [index, outcome] of outcomes.entries()) if (!outcome.unproven) decided.push(group[index].batch);
    return outcomes;
  };
});
afterAll(() => server.close());
beforeEach(async () => (tenant = await newTenant(...RIVALS)));
afterEach(() => given(cmd('DeleteTenant')).catch(() => undefined));

describe('batches that wait together', () => {
  test('share a transaction and a SpiceDB write, and each is all or nothing with its own answer', async () => {
    const { position } = (await readHead(database, tenant))!;
    const spicedb = server.app.get(SpiceDb);
    let writes = 0;
    spicedb.write = (...given) => (writes++, SpiceDb.prototype.write.apply(spicedb, given));
    const member = (team: string) => cmd('AddTeamMember', { team, user: 'di' });
    const answers = await together(
      { commands: [...register('di'), cmd('CreateTeam', { team: 'red' })] },
      { commands: [cmd('CreateTeam', { team: 'blue' }), cmd('CreateTeam', { team: 'red' })] },
      { commands: [member('blue')] },
      { actor: 'user:cy', commands: [member('red')] },
      { actor: 'user:ada', commands: [member('red')] },
      { commands: [member('red')] },
    );
    expect(answers).toEqual([
      { position: position + 2, events: 2 },
      'ALREADY_EXISTS',
      'NOT_FOUND',
      'PERMISSION_DENIED',
      { position: position + 3, events: 1 },
      { position: position + 3, events: 0 },
    ]);
    const events = await logOf(tenant, position);
    expect(events.map(({ actor, endsBatch }) => [actor, endsBatch])).toEqual([
      [undefined, false],
      [undefined, true],
      ['user:ada', true],
    ]);
    expect(new Set(events.map(({ batch }) => batch)).size).toBe(2);
    const query = 'SELECT DISTINCT xmin::text FROM events WHERE tenant = $1 AND position > $2';
    expect(await database.query(query, [tenant, position])).toHaveLength(1);
    expect(await server.app.get(Checkpoints).reaches({ tenant, position: position + 3 }, 30_000)).toBe(true);
    delete spicedb.write;
    expect(writes).toBe(1);
  });

  test('act once for one idempotency key, which a refused batch does not use up', async () => {
    const create = (team: string, unit?: string) => ({
      idempotencyKey: 'k',
      commands: [cmd('CreateTeam', { team, unit })],
    });
    const answers = await together(create('red', 'nowhere'), create('red'), create('red'), create('blue'));
    expect(answers).toEqual([
      'NOT_FOUND',
      { position: expect.any(Number), events: 1 },
      answers[1],
      'FAILED_PRECONDITION',
    ]);
    expect(await together(create('red'), create('blue'))).toEqual([answers[1], 'FAILED_PRECONDITION']);
  });

  test("are heard by watchers in order, refused ones too, and one's fault fails no other", async () => {
    await setWatched(database, tenant, true);
    const heard: string[] = [];
    const watched = tenant;
    pipeline.watch(async (sql, { tenant: name, origin }, events) => {
      if (name !== watched) return;
      if (origin.source === 'faulty') await sql.query('SELECT 1 / 0');
      heard.push(`${origin.source} ${events.length}`);
    });
    const team = (source: string, fields = {}) => ({
      source,
      commands: [cmd('CreateTeam', { team: source, ...fields })],
    });
    await together(team('a'), team('b', { unit: 'nowhere' }), { ...team('c'), actor: 'user:cy' }, team('d'));
    expect(heard).toEqual(['a 1', 'b 0', 'd 1']);
    const { position } = (await readHead(database, tenant))!;
    expect(codes(await together(team('e'), team('faulty'), team('f')))).toEqual(['OK', '22012', 'OK']);
    expect((await logOf(tenant, position)).map(({ source }) => source)).toEqual(['e', 'f']);
  });

  test('find a tenant that one of them created, and none that one deleted', async () => {
    const name = newName();
    const send = (...batches: object[][]) => together(...batches.map((commands) => batchOf({ commands }, name)));
    expect(await send(register('ada'), register('bo'))).toEqual(['NOT_FOUND', 'NOT_FOUND']);
    expect(await readHead(database, name)).toBeUndefined();
    const create = [cmd('CreateTenant', { admin: 'admin' })];
    const answers = await send(create, create, register('ada'), [cmd('DeleteTenant')], register('bo'), create);
    expect(codes(answers)).toEqual(['OK', 'ALREADY_EXISTS', 'OK', 'OK', 'NOT_FOUND', 'ALREADY_EXISTS']);
    expect(await database.query('SELECT FROM facts WHERE tenant = $1', [name])).toEqual([]);
  });

  test('are judged after an end that came while they waited', async () => {
    const endsAt = new Date(Date.now() + 2000).toISOString();
    await given(cmd('AssignTenantRole', { user: 'cy', role: 'course_creator', endsAt }));
    const create = batchOf({ actor: 'user:cy', commands: [cmd('CreateStudioCourse', { course: 'late' })] });
    let answers;
    await pipeline.queue.inTurn(tenant, async () => {
      answers = [batchOf({ commands: register('di') }), create].map((it) => answerOf(pipeline.record(it)));
      await eventually(() => expect(new Date().toISOString() > endsAt).toBe(true));
    });
    expect(codes(await Promise.all(answers))).toEqual(['OK', 'PERMISSION_DENIED']);
  });

  test.each(seeds(2))('record what they would one at a time, in random history %i', async (seed) => {
    const [grouped, serial] = [await newTenant(), await newTenant()];
    const sentTo = async (name: string): Promise<Sent[]> => {
      const { commands, refused } = await sampleHistory(seed, name, { length: 80 });
      const all = commands.flatMap((it, at) => [
        ...refused.filter(({ after }) => after === at).map(({ command }) => command),
        it,
      ]);
      return batchesOf(all, seed, 2).map((commands, at) => ({ commands, source: ['sis', 'oneroster', ''][at % 3] }));
    };
    const answers = [];
    for (const group of batchesOf(await sentTo(grouped), seed, 40))
      answers.push(...(await together(...group.map((it) => batchOf(it, grouped)))));
    const expected = [];
    for (const sent of await sentTo(serial)) expected.push(await alone(sent, serial));
    expect(answers).toEqual(expected);
    await expectSameLogs(grouped, serial);
  });
});

describe('an actor', () => {
  test('is one of two admins who remove each other in one group, and only one succeeds', async () => {
    // A third admin remains, so the rule about the last one decides nothing.
    const answers = await together(
      { commands: ['bo', 'cy'].map((user) => cmd('AssignTenantRole', { user, role: 'tenant_admin' })) },
      unassignAdmin('admin', 'ada'),
      unassignAdmin('ada', 'admin'),
    );
    expect(codes(answers)).toEqual(['OK', 'OK', 'PERMISSION_DENIED']);
  });

  const retitle = {
    actor: 'user:cy',
    commands: [cmd('ChangeTutorialStatus', { tutorial: 'safety', status: 'approved' })],
  };

  test.each([
    ['another user', cmd('RemoveGroupMember', { group: 'staff', user: 'ada' })],
    ['a relation that the permission does not read', cmd('AddUnitMember', { unit: 'north', user: 'cy' })],
    ['a folder that the tutorial is not in', cmd('AddFolderAdmin', { folder: 'his', to: 'group:staff' })],
    ['a new tutorial beside it', cmd('CreateTutorial', { tutorial: 'other', folder: 'hers' })],
  ])('does not wait for an event about %s', async (_, command) => {
    const before = judged();
    expect(codes(await together({ commands: [command] }, retitle))).toEqual(['OK', 'OK']);
    expect(judged()).toEqual({ ...before, at_once: before.at_once + 1 });
  });

  const REVOCATIONS = [
    cmd('RemoveGroupMember', { group: 'staff', user: 'cy' }),
    cmd('RemoveFolderAdmin', { folder: 'hers', to: 'group:staff' }),
    cmd('MoveTutorial', { tutorial: 'safety', folder: 'his' }),
    cmd('DeleteGroup', { group: 'staff' }),
    cmd('DeactivateUser', { user: 'cy' }),
    cmd('DeleteTenant'),
  ];

  test.each(REVOCATIONS)('loses a right to $type in the same group', async (command) => {
    expect(codes(await together({ commands: [command] }, retitle))).toEqual(['OK', 'PERMISSION_DENIED']);
  });

  test.each(REVOCATIONS)('loses a remembered right to $type', async (command) => {
    expect(codes(await together(retitle))).toEqual(['OK']);
    await given(command);
    expect(codes(await together(retitle))).toEqual(['PERMISSION_DENIED']);
  });

  test('gains a right from the batch before', async () => {
    const grant = { commands: [cmd('AddGroupMember', { group: 'staff', user: 'bo' })] };
    const asBo = { ...retitle, actor: 'user:bo' };
    expect(codes(await together(asBo, grant, asBo))).toEqual(['PERMISSION_DENIED', 'OK', 'OK']);
  });

  test('who is a system admin loses every right to a dismissal that is not visible yet', async () => {
    const platform = (type: string) => batchOf({ commands: [cmd(type, { systemAdmin: 'deputy' })] }, '');
    await pipeline.execute(platform('AppointSystemAdmin'));
    await given(...register('di'));
    const act = { actor: 'system_admin:deputy', commands: register('di') };
    const before = judged();
    expect(codes(await together(act))).toEqual(['OK']);
    expect(judged().at_once).toBe(before.at_once + 1);
    const checkpoints = server.app.get(Checkpoints);
    checkpoints.announce = async () => {};
    try {
      await pipeline.record(platform('DismissSystemAdmin'));
      expect(codes(await together(act))).toEqual(['PERMISSION_DENIED']);
    } finally {
      delete checkpoints.announce;
    }
  });

  test(
    'among concurrent batches gets the answer that their order in the log gives',
    async () => {
      const before = judged();
      const seen = new Set<string>();
      await fc.assert(
        fc.asyncProperty(rounds(6, 10), async (all) => {
          const [concurrent, serial] = [await newTenant(...RIVALS), await newTenant(...RIVALS)];
          for (const round of all) {
            decided = [];
            const batches = round.map((it) => batchOf(it, concurrent));
            const answers = await together(...batches);
            const order = decided.map((batch) => batches.indexOf(batch as any));
            expect(order.toSorted()).toEqual([...round.keys()]);
            for (const at of order)
              expect({ ...round[at], answer: answers[at] }).toEqual({
                ...round[at],
                answer: await alone(round[at], serial),
              });
            for (const code of codes(answers.filter((_, at) => round[at].actor))) seen.add(code);
          }
          await expectSameLogs(concurrent, serial);
        }),
        onServer(3),
      );
      expect([...seen]).toEqual(expect.arrayContaining(['OK', 'PERMISSION_DENIED']));
      const after = judged();
      expect(after.at_once).toBeGreaterThan(before.at_once);
      expect(after.after_waiting + after.under_lock).toBeGreaterThan(before.after_waiting + before.under_lock);
    },
    PATIENCE_MS,
  );
});
