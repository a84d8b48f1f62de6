// What only a Postgres with several connections can show.
import { HallpassOutbox, HallpassPublisher, OUTBOX_SQL } from 'hallpass/nest';
import { type ServiceDatabase, serviceDatabase } from '../stack/support/service-database.js';
import { register, tenantPerTest, type TestTenant } from '../support/tenant.js';
import { Demoted, events, Promoted } from './outbox-support.js';

let t: TestTenant;
let database: ServiceDatabase;
let publisher: HallpassPublisher;
let outbox: HallpassOutbox;

tenantPerTest(async (tenant) => {
  t = tenant;
  await t.given(register('ada', 'ben'));
  database = await serviceDatabase();
  publisher = new HallpassPublisher({ url: t.target.url, source: 'tests' }, t.id, { apiKey: t.target.key });
  outbox = new HallpassOutbox(publisher, { database: database.pool, events });
  // As copies do that start at the same time.
  await Promise.all([outbox.install(), outbox.install(), database.pool.query(OUTBOX_SQL)]);
});
afterEach(async () => {
  await outbox.onModuleDestroy();
  await publisher.onApplicationShutdown();
  await database.drop();
});

const administers = (user: string) => t.allowed(`user:${user}`, 'administer', t.ref);
const flush = async () => expect(await outbox.flush({ timeoutMs: 60_000 })).toBe(true);

test('events go in the order of their commits, and not of their inserts', async () => {
  const [slow, quick] = [await database.begin(), await database.begin()];
  await slow.query('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ');
  await outbox.add(slow, new Demoted('ada'), new Promoted('ben'));
  await outbox.add(quick, new Promoted('ada'), new Demoted('ben'));
  await quick.commit();
  await slow.commit();
  outbox.onApplicationBootstrap();
  await flush();
  expect([await administers('ada'), await administers('ben')]).toEqual([false, true]);
});

test('an open transaction keeps no other waiting, and its event is not skipped when it commits', async () => {
  outbox.onApplicationBootstrap();
  const [slow, quick] = [await database.begin(), await database.begin()];
  await outbox.add(slow, new Demoted('ada'));
  await outbox.add(quick, new Promoted('ada'));
  await quick.commit();
  await flush();
  expect(await administers('ada')).toBe(true);
  await slow.commit();
  await flush();
  expect(await administers('ada')).toBe(false);
});
