import { eventually } from '../support/eventually.js';
import { sharedServer, tenantPerTest, type TestTenant } from '../support/tenant.js';
import { cloudEvent, Outsider } from './support/kafka.js';
import { metric } from './support/metrics.js';

const outsider = new Outsider(JSON.parse(process.env.TEST_STACK_ENV!));
const topic = outsider.topics.inbox;
const [PLAIN, GZIP] = [0, 1];

let tenant: TestTenant;
tenantPerTest((it) => (tenant = it));

const registration = (user: string, attributes?: object) =>
  cloudEvent(tenant.id, 'UserRegistered', { user }, attributes);
const record = (user: string, attributes?: object) => ({
  partition: 0,
  value: JSON.stringify(registration(user, attributes)),
});

/** Waits until the partition has been read to its end, and gives the users that it registered. */
async function registered(): Promise<string[]> {
  await outsider.emitTo(0, [registration('last')]);
  let users: string[];
  await eventually(async () => {
    const { events } = await tenant.call('/v1/events', { filter: { types: ['UserRegistered'] }, pageSize: 1000 });
    users = events.map(({ data }) => data.user);
    expect(users.at(-1)).toBe('last');
  });
  return users.slice(1, -1);
}

test.each([
  ['plain', PLAIN],
  ['compressed', GZIP],
])(
  'of interleaved %s transactions, all that is committed is applied and nothing that is aborted',
  async (_, compression) => {
    const committed = [];
    await outsider.withTransactionalProducers(3, async (producers) => {
      for (let round = 0; round < 4; round++) {
        const open = [];
        for (const producer of producers) open.push(await producer.transaction());
        const commits = (n: number) => n === round;
        for (const [step, n] of [0, 1, 2, 0, 1].entries()) {
          const user = `${commits(n) ? 'committed' : 'aborted'}-${round}-${step}`;
          await open[n].send({ topic, compression, messages: [record(user)] });
          if (commits(n)) committed.push(user);
        }
        // The broker lists aborted transactions by their ends, so ending them backwards leaves the list unsorted.
        for (const n of [2, 1, 0]) await (commits(n) ? open[n].commit() : open[n].abort());
      }
    });
    expect(await registered()).toEqual(committed);
  },
);

test('aborted transactions that span several fetches stay out', async () => {
  const padding = 'x'.repeat(60_000);
  await outsider.withTransactionalProducers(3, async (producers) => {
    const open = [];
    for (const producer of producers) open.push(await producer.transaction());
    for (let step = 0; step < 45; step++) {
      await open[step % 3].send({ topic, messages: [record(`user-${step}`, { padding })] });
    }
    await open[1].abort();
    await open[2].commit();
    await open[0].abort();
  });
  expect(await registered()).toEqual(Array.from({ length: 15 }, (_, n) => `user-${3 * n + 2}`));
});

test('a key of four zero bytes is not taken for the end of a transaction, and an aborted tail is no lag', async () => {
  await outsider.withTransactionalProducers(1, async ([producer]) => {
    const open = await producer.transaction();
    await open.send({ topic, messages: [{ ...record('first'), key: Buffer.alloc(4) }, record('second')] });
    await open.abort();
  });
  await eventually(async () => {
    const [ends, [{ partitions }]] = await outsider.admin((admin) =>
      Promise.all([admin.fetchTopicOffsets(topic), admin.fetchOffsets({ groupId: topic, topics: [topic] })]),
    );
    const first = (offsets) => offsets.find(({ partition }) => partition === 0).offset;
    expect(first(partitions)).toBe(first(ends));
    expect(await metric(sharedServer(), 'hallpass_inbox_lag_records')).toBe(0);
  });
  expect(await registered()).toEqual([]);
});
