import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { PGlite } from '@electric-sql/pglite';
import { jest } from '@jest/globals';
import { Logger } from '@nestjs/common';
import { EventMapping, HallpassOutbox, HallpassPublisher } from 'hallpass/nest';
import { eventually } from '../support/eventually.js';
import { register, tenantPerTest, type TestTenant } from '../support/tenant.js';
import { Demoted, events, Promoted, Renamed } from './outbox-support.js';
import { startRelay } from './support.js';

const errors = jest.spyOn(Logger.prototype, 'error').mockImplementation(() => {});
jest.spyOn(Logger.prototype, 'log').mockImplementation(() => {});

let t: TestTenant;
let database: PGlite;
const cleanUps: (() => unknown)[] = [];

beforeAll(async () => (database = await PGlite.create()));
afterAll(() => database.close());
tenantPerTest(async (tenant) => {
  t = tenant;
  errors.mockClear();
  await t.given(register('ada', 'ben'));
});
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  await database.exec('DROP TABLE IF EXISTS hallpass_outbox, hallpass_outbox_lease');
});

function newPublisher({ url = t.target.url, ...connection }: Record<string, any> = {}) {
  const publisher = new HallpassPublisher({ url, source: 'tests' }, t.id, { apiKey: t.target.key, ...connection });
  cleanUps.push(() => publisher.onApplicationShutdown());
  return publisher;
}

async function startOutbox(publisher = newPublisher(), queryable: any = database) {
  const outbox = new HallpassOutbox(publisher, { database: queryable, events });
  await outbox.install();
  outbox.onApplicationBootstrap();
  cleanUps.push(() => outbox.onModuleDestroy());
  return outbox;
}

const commit = (outbox: HallpassOutbox, ...added: object[]) => database.transaction((tx) => outbox.add(tx, ...added));
const flush = async (outbox: HallpassOutbox) => expect(await outbox.flush({ timeoutMs: 60_000 })).toBe(true);
const administers = (user: string) => t.allowed(`user:${user}`, 'administer', t.ref);
const logged = () => errors.mock.calls.map(([message]) => message);
const history = async () =>
  (await t.call('/v1/events', { pageSize: 1000 })).events
    .filter(({ source }) => source === 'tests')
    .sort((a, b) => a.position - b.position)
    .map(({ type }) => type);

describe('the publisher over HTTP', () => {
  test('keeps the order of calls within one millisecond, and says what became of each event', async () => {
    const publisher = newPublisher();
    const quick = [new Promoted('ada'), new Demoted('ada'), new Promoted('ada')];
    const completed = events.translate(...quick).map((event) => publisher.complete(event));
    for (const event of completed) expect(await publisher.publish(event)).toBeUndefined();
    expect(await administers('ada')).toBe(true);

    expect(await publisher.send([completed[1]!, ...events.translate(new Promoted('nobody'))])).toMatchObject({
      visible: true,
      results: [{ outcome: 'duplicate' }, { outcome: 'dead', code: 'NOT_FOUND' }],
    });
    expect(logged()).toEqual([
      expect.stringMatching(/^TenantRoleAssigned was refused, and is dead letter \d+: .*nobody/),
    ]);
  });

  test('rejects unless Hallpass has answered for every event', async () => {
    const stranger = createServer((_, response) => response.end('{}'));
    await once(stranger.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${(stranger.address() as AddressInfo).port}`;
    const codeOf = (options: object) =>
      newPublisher({ retries: 0, ...options })
        .publish(...events.translate(new Demoted('ada')))
        .catch((error) => error.code);
    expect(await codeOf({ url })).toBe('UNKNOWN');
    stranger.closeAllConnections();
    await once(stranger.close(), 'close');
    expect(await codeOf({ url })).toBe('UNAVAILABLE');
    expect(await codeOf({ apiKey: 'wrong' })).toBe('UNAUTHENTICATED');
    expect(await codeOf({ url: `${t.target.url}/elsewhere` })).toBe('UNIMPLEMENTED');
    expect(() => newPublisher({ url: t.target.grpcAddress })).toThrow('inbox.url must be the HTTP address');
    expect(() => newPublisher({ url: '' })).toThrow('inbox needs either url');
  });
});

describe('the outbox', () => {
  test('sends what commits, in order and past the size of one request, and nothing that is rolled back', async () => {
    // As TypeORM does, this one gives the rows as a list.
    const query = async (text: string, values?: unknown[]) => (await database.query(text, values)).rows;
    const outbox = await startOutbox(newPublisher(), { query });
    await database.transaction(async (tx) => {
      await outbox.add(tx, new Promoted('ben'));
      await tx.rollback();
    });
    const toggles = Array.from({ length: 103 }, (_, n) => (n % 2 ? new Demoted('ada') : new Promoted('ada')));
    await commit(outbox, new Renamed(), ...toggles);
    await flush(outbox);
    expect([await administers('ada'), await administers('ben')]).toEqual([true, false]);
    expect(await history()).toEqual(events.translate(...toggles).map(({ type }) => type));
    expect(await outbox.backlog()).toEqual({ events: 0, seconds: 0 });
  });

  test('fails the transaction for an event that it could not send', async () => {
    const outbox = await startOutbox();
    class Suspended extends Promoted {}
    await expect(commit(outbox, new Promoted('ada'), new Suspended('ada'))).rejects.toThrow(
      'Suspended is not in the event mapping',
    );
    await expect(commit(outbox, new Promoted('x'.repeat(70_000)))).rejects.toThrow('over 64 KiB');
    await expect(outbox.add(database, new Promoted('ada'))).rejects.toThrow('needs the transaction');
    await flush(outbox);
    expect(await history()).toEqual([]);

    expect(() => new EventMapping().ignore(Renamed, Renamed)).toThrow('Renamed is in the event mapping twice');
    const waiting = new EventMapping().on(Renamed, (async () => []) as never);
    expect(() => waiting.translate(new Renamed())).toThrow('not a promise');
    expect(() => new HallpassOutbox(new HallpassPublisher(), { database, events })).toThrow('needs the inbox option');
  });

  test('keeps events whose answer was lost, and their copies undo nothing', async () => {
    const relay = await startRelay(t.target.url);
    cleanUps.push(relay.close);
    relay.mode = 'silent';
    const outbox = await startOutbox(newPublisher({ url: `http://${relay.address}`, retries: 0 }));
    await commit(outbox, new Promoted('ada'));
    await eventually(async () => expect(await administers('ada')).toBe(true));
    await newPublisher().publish(...events.translate(new Demoted('ada')));
    expect(await outbox.flush({ timeoutMs: 0 })).toBe(false);
    expect(await outbox.backlog()).toEqual({ events: 1, seconds: expect.any(Number) });

    relay.mode = 'up';
    relay.cut();
    await flush(outbox);
    expect(await history()).toEqual(['TenantRoleAssigned', 'TenantRoleUnassigned']);
    expect(logged()).toEqual([expect.stringContaining('Events wait in the outbox')]);
  });

  test("a grant that waited does not undo another sender's later revocation", async () => {
    const publisher = newPublisher();
    const outbox = new HallpassOutbox(publisher, { database, events });
    await outbox.install();
    await commit(outbox, new Promoted('ada'));
    await t.given(register('cleo'));
    await publisher.publish(...events.translate(new Demoted('ada')));
    await flush(await startOutbox());
    expect(await administers('ada')).toBe(false);
    expect(logged()).toEqual([expect.stringContaining('not known to be later than hallpass.v1.TenantRoleUnassigned')]);
  });

  test('neither a dead letter nor a tenant beyond the key keeps a revocation waiting', async () => {
    const { secret } = await t.call('/v1/keys/create', { name: 'test', scopes: ['sync'] });
    const outbox = await startOutbox(newPublisher({ apiKey: secret }));
    const foreign = Array.from({ length: 100 }, () => new Promoted('ada', 'elsewhere'));
    await commit(outbox, ...foreign, new Promoted('nobody'), new Promoted('ada'), new Demoted('ada'));
    await eventually(async () => expect((await outbox.backlog()).events).toBe(100));
    expect(await history()).toEqual(['TenantRoleAssigned', 'TenantRoleUnassigned']);
    expect(logged()).toEqual(
      expect.arrayContaining([expect.stringContaining('tenant "elsewhere" wait in the outbox')]),
    );
  });
});
