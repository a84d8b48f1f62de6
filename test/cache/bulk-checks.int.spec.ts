// The server runs in this process, so that the tests can count and hold up its calls to SpiceDB.
import { jest } from '@jest/globals';
import { CommandServiceModule } from '#apps/command-service';
import { ProjectorModule } from '#apps/projector';
import { SpiceDb } from '#libs/infra/spicedb';
import { startServer } from '#libs/infra/transport';
import { Snapshots } from '#libs/read/checks';
import { loadServerSettings } from '#libs/shared/settings';
import { BulkChecks } from '../../libs/read/checks/src/cache/bulk-checks.js';
import { Snapshot } from '../../libs/read/checks/src/snapshot.js';
import { enroll, publishedCourse, unenroll } from '../grants/support.js';
import { freshDataFolder } from '../support/server.mjs';
import { register, TestTenant } from '../support/tenant.js';

const KEY = 'a-key-for-the-bulk-check-tests';

let server, spicedb: SpiceDb, bulk: BulkChecks, calls: number, held: Promise<void> | undefined;

beforeAll(async () => {
  const env = { HALLPASS_DATA_DIR: freshDataFolder(), HALLPASS_HTTP_PORT: '0', HALLPASS_GRPC_PORT: '0' };
  const settings = loadServerSettings({ ...env, HALLPASS_API_KEY: KEY, HALLPASS_LOG_LEVEL: 'error' }, 'all');
  server = await startServer(settings, [CommandServiceModule, ProjectorModule]);
  spicedb = server.app.get(SpiceDb);
  spicedb.check = async (...args) => {
    if (args[0].some(({ permission }) => permission === 'view')) await (calls++, held);
    return SpiceDb.prototype.check.apply(spicedb, args);
  };
});
afterAll(() => server.close());
beforeEach(() => void ([bulk, calls, held] = [new BulkChecks(), 0, undefined]));

async function tenantWith(...commands: object[]) {
  const tenant = await TestTenant.create({ url: server.httpUrl, grpcAddress: server.grpcAddress, key: KEY });
  await tenant.given(register('ada', 'bo'), publishedCourse('x'), commands);
  return tenant;
}

/** A new object each time, as on Postgres, where each request reads the checkpoint. */
const snapshotOf = ({ id }: TestTenant): Promise<Snapshot> =>
  server.app
    .get(Snapshots)
    .withNewest(id, async (it) => new Snapshot(spicedb, it.model, it.tenant, it.revision, it.provenance));

const views = (snapshot: Snapshot, user: string) =>
  bulk
    .ask(snapshot, { subject: `user:${user}`, permission: 'view', resource: 'course:x' })
    .then((it: any) => it.allowed);
const nextTurn = () => new Promise(setImmediate);

test('checks share a call only if they are asked of the same tenant in the same state', async () => {
  const [tenant, other] = [await tenantWith(enroll('ada')), await tenantWith()];
  const [first, second] = [await snapshotOf(tenant), await snapshotOf(tenant)];
  expect(await Promise.all([views(first, 'ada'), views(second, 'bo')])).toEqual([true, false]);
  expect(calls).toBe(1);

  await tenant.given(unenroll('ada'));
  const snapshots = [first, await snapshotOf(tenant), await snapshotOf(other)];
  expect(await Promise.all(snapshots.map((it) => views(it, 'ada')))).toEqual([true, false, false]);
  expect(calls).toBe(4);
});

test('while many calls are unanswered, checks gather for the next, which does not wait for those', async () => {
  const snapshot = await snapshotOf(await tenantWith(enroll('ada')));
  let release;
  held = new Promise((resolve) => (release = resolve));
  const slow = [];
  for (let sent = 0; sent < 4; sent++) {
    slow.push(views(snapshot, `u${sent}`));
    while (calls === sent) await nextTurn();
  }
  held = undefined;

  jest.useFakeTimers({ doNotFake: ['setImmediate', 'nextTick', 'performance', 'Date'] });
  const ada = views(snapshot, 'ada');
  await nextTurn();
  await nextTurn();
  const bo = views(snapshot, 'bo');
  jest.advanceTimersByTime(5);
  jest.useRealTimers();
  expect([await ada, await bo, calls]).toEqual([true, false, 5]);
  release();
  expect(await Promise.all(slow)).toEqual([false, false, false, false]);
});
