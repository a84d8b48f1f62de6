// The server runs in this process and has no projector of its own, so that a test can stop a refill at any step.
import { randomUUID } from 'node:crypto';
import { CommandServiceModule } from '#apps/command-service';
import { Database } from '#libs/infra/database';
import { filtersOf, SpiceDb } from '#libs/infra/spicedb';
import { startServer } from '#libs/infra/transport';
import { Projector } from '#libs/projection/projector';
import { unavailable } from '#libs/shared/kernel';
import { loadServerSettings } from '#libs/shared/settings';
import { Checkpoints, isImportMarker, START } from '#libs/store/checkpoints';
import { readEvents, readHead } from '#libs/store/event-log';
import { parseBatch, Pipeline } from '#libs/write/pipeline';
import { startStack } from '../../tools/stack/index.mjs';
import { NO_DRIFT, reconcile } from '../operations/support.js';
import { scratchFolder } from '../support/server.mjs';
import { cmd, register } from '../support/tenant.js';

const KEY = randomUUID();
let stack, server, spicedb, database: Database, tenant: string;

const send = (commands: object[], actor?: string) =>
  server.app
    .get(Pipeline)
    .record(parseBatch({ tenant, actor, commands, idempotencyKey: '', source: '' } as any, 'test'));
const project = async () =>
  server.app.get(Projector).project(tenant, (await readHead(database, tenant))!.position, { verify: true });
const reallyImport = (tuples: string[]) => SpiceDb.prototype.import.call(spicedb, tuples, Date.now() + 60_000);

async function held(...filters: object[]): Promise<string[]> {
  const tuples: string[] = [];
  for (const filter of filters) for await (const page of spicedb.read(filter)) tuples.push(...page.tuples);
  return tuples.sort();
}

const markers = async () => (await held({ type: 'projection' })).filter(isImportMarker);

async function expectSpiceDbToEqualLog(): Promise<void> {
  const rows = await database.query<any>('SELECT tuple FROM relationships WHERE tenant = $1', [tenant]);
  expect(await held(...filtersOf(tenant))).toEqual(rows.map(({ tuple }) => tuple).sort());
}

/** Makes a log that readers were promised and SpiceDB lacks. Grants come and go all along it. */
async function givenLog(batches: number): Promise<void> {
  tenant = `t-${randomUUID().slice(0, 8)}`;
  await send([cmd('CreateTenant', { admin: 'admin' }), ...register('ada', 'bo')]);
  const role = (type: string, user: string) => cmd(`${type}TenantRole`, { user, role: 'superuser' });
  for (let n = 0; n < batches; n++) {
    await send([role('Unassign', 'ada'), role('Assign', 'ada'), role('Assign', 'bo'), role('Unassign', 'bo')]);
    await send([...register(...Array.from({ length: 900 }, (_, at) => `u${n}-${at}`)), role('Assign', `u${n}-0`)]);
    if (n > 0) await send([role('Unassign', `u${n - 1}-0`)]);
  }
  const { position } = (await readHead(database, tenant))!;
  const [{ batch }] = await readEvents(database, tenant, position - 1, position);
  await server.app.get(Checkpoints).demand(database, tenant, { ...START, position, batch });
}

/** Starts a refill whose first import does `first` and then stands still, until `resume` has it do `then`. */
async function stalledRefill(first: (tuples: string[]) => unknown, then: (tuples: string[]) => unknown) {
  let go, done;
  await new Promise<void>((stalled) => {
    spicedb.import = async (tuples: string[]) => {
      delete spicedb.import;
      await first(tuples);
      await new Promise((resolve) => ((go = resolve), stalled()));
      await then(tuples);
    };
    done = project();
  });
  return { resume: () => (go(), done) };
}

beforeAll(async () => {
  stack = await startStack({ servers: ['spicedb'] });
  const own = { HALLPASS_HTTP_PORT: '0', HALLPASS_GRPC_PORT: '0', HALLPASS_LOG_LEVEL: 'error', HALLPASS_API_KEY: KEY };
  const settings = loadServerSettings({ ...stack.env, ...own, HALLPASS_DATA_DIR: scratchFolder() }, 'command');
  server = await startServer(settings, [CommandServiceModule]);
  [spicedb, database] = [server.app.get(SpiceDb), server.app.get(Database)];
});
afterEach(() => {
  delete spicedb.import;
  delete spicedb.write;
});
afterAll(async () => {
  await server.close();
  await stack.stop();
});

test('a refill imports in bulk what the log leaves standing, and writes nothing else', async () => {
  await givenLog(5);
  const imported: number[] = [];
  spicedb.import = (tuples: string[]) => reallyImport(tuples).then(() => imported.push(tuples.length));
  const written: string[] = [];
  spicedb.write = (updates, fence) => {
    written.push(...updates.map(({ tuple }) => tuple));
    return SpiceDb.prototype.write.call(spicedb, updates, fence);
  };
  await project();
  expect(imported).toHaveLength(2);
  expect(written.filter((tuple) => !tuple.startsWith('projection:'))).toEqual([]);
  await expectSpiceDbToEqualLog();
  expect(await markers()).toEqual([]);
});

test('an import that arrives after another projector has taken over brings nothing back', async () => {
  await givenLog(1);
  let refusal;
  const late = await stalledRefill(
    () => {},
    (tuples) => reallyImport(tuples).catch((error) => Promise.reject((refusal = error))),
  );
  await expect(send(register('cy'), 'user:admin')).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await project();
  await expectSpiceDbToEqualLog();
  // Now none of the import's relationships exists, so only its marker can stop it.
  await send([cmd('DeleteTenant')]);
  await project();
  await late.resume();
  expect(refusal).toMatchObject({ name: 'SpiceDbRefusal' });
  expect(await held(...filtersOf(tenant))).toEqual([]);
});

test('a refill that stops just after an import is finished by the next projector', async () => {
  await givenLog(2);
  const stopped = await stalledRefill(reallyImport, () => {});
  await project();
  await expectSpiceDbToEqualLog();
  await stopped.resume();
  await expectSpiceDbToEqualLog();
});

test('an import that gets no answer is replaced by writes, and cannot happen later', async () => {
  await givenLog(1);
  let marker;
  spicedb.import = (tuples: string[]) => ((marker = tuples.at(-1)), Promise.reject(unavailable('no answer')));
  await project();
  await expectSpiceDbToEqualLog();
  expect(await markers()).toContain(marker);
});

test('the markers that remain are no drift', async () => {
  expect(await markers()).toHaveLength(3);
  const { drift } = await reconcile({ url: server.httpUrl, grpcAddress: '', key: KEY }, 'verify');
  expect(drift['']).toMatchObject(NO_DRIFT);
});
