import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { sleep } from '#libs/shared/kernel';
import { Direct } from '../support/direct.mjs';
import { atMost, figure } from '../support/results.mjs';
import { inTurns, median, sum, timed } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

/** So that what one step leaves running is not charged to the next. */
const PAUSE_MS = 10;

async function kafkaLoop(brokers) {
  const kafka = new Kafka({ brokers: [brokers], logLevel: logLevel.NOTHING });
  const topic = `bench-${randomUUID()}`;
  const clients = [
    kafka.admin(),
    kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner }),
    kafka.consumer({ groupId: topic, maxWaitTimeInMs: 500 }),
  ];
  const [admin, producer, consumer] = clients;
  const arrivals = new EventEmitter();
  await Promise.all(clients.map((client) => client.connect()));
  await admin.createTopics({ topics: [{ topic }], waitForLeaders: false });
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({ autoCommit: false, eachMessage: async () => arrivals.emit('message') });
  return {
    roundTrip: (value) => Promise.all([once(arrivals, 'message'), producer.send({ topic, messages: [{ value }] })]),
    close: () => Promise.all(clients.map((client) => client.disconnect())),
  };
}

/** From sending a command to `visible: true`, against the three things that no design of this shape can skip. */
export async function visibility({ small, note }) {
  const site = await small();
  const traffic = new Traffic(site.university, 7);
  const direct = await Direct.copyOf(site);
  const kafka = await kafkaLoop(site.stack.kafka.brokers);
  await site.rows('CREATE TABLE IF NOT EXISTS bench_commits (data text)');
  const data = JSON.stringify(traffic.check());
  const grant = () => [{ tuple: `course:bench/c#participant@user:bench/${randomUUID()}`, present: true }];
  const contenders = [
    () => site.command.caller.write(traffic.command()),
    () => site.rows('INSERT INTO bench_commits VALUES ($1)', [data]),
    () => kafka.roundTrip(data),
    () => direct.write(grant()),
  ].map((step) => () => sleep(PAUSE_MS).then(() => timed(step)));
  await inTurns(100, contenders);
  const [ours, ...parts] = (await inTurns(150, contenders)).map(median);
  await Promise.all([kafka.close(), direct.stop()]);
  const [commit, roundTrip, write] = parts.map(figure);
  note(`A Postgres commit took ${commit} ms, a Kafka round trip ${roundTrip} ms and a SpiceDB write ${write} ms.`);
  return [atMost(2, 'Median from command to visible, against commit + round trip + write', ours, sum(parts), 'ms')];
}
