import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import type { TupleUpdate } from '#libs/infra/spicedb';
import { sleep } from '#libs/shared/kernel';
import { BaselineSpiceDb } from '../support/baseline-spicedb.mjs';
import type { Bench } from '../support/measure.mjs';
import { atMost, figure, type Result } from '../support/results.mjs';
import { inTurns, median, sum, timed } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

/** So that what one step leaves running is not charged to the next. */
const PAUSE_MS = 10;

interface KafkaLoop {
  /** Produces one record, and resolves once it has been consumed. */
  roundTrip: (value: string) => Promise<unknown>;
  close: () => Promise<unknown>;
}

async function kafkaLoop(brokers: string): Promise<KafkaLoop> {
  const kafka = new Kafka({ brokers: [brokers], logLevel: logLevel.NOTHING });
  const topic = `bench-${randomUUID()}`;
  const clients = [
    kafka.admin(),
    kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner }),
    kafka.consumer({ groupId: topic, maxWaitTimeInMs: 500 }),
  ] as const;
  const [admin, producer, consumer] = clients;
  const arrivals = new EventEmitter();
  await Promise.all(clients.map((client) => client.connect()));
  await admin.createTopics({ topics: [{ topic }], waitForLeaders: false });
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({ autoCommit: false, eachMessage: () => Promise.resolve(void arrivals.emit('message')) });
  return {
    roundTrip: (value) => Promise.all([once(arrivals, 'message'), producer.send({ topic, messages: [{ value }] })]),
    close: () => Promise.all(clients.map((client) => client.disconnect())),
  };
}

/** From sending a command to `visible: true`, against the three things that no design of this shape can skip. */
export async function visibility({ small, note }: Bench): Promise<Result[]> {
  const deployment = await small();
  const traffic = new Traffic(deployment.university, 7);
  const baseline = await BaselineSpiceDb.copyOf(deployment);
  const kafka = await kafkaLoop(deployment.stack.kafka.brokers);
  await deployment.sql.query('CREATE TABLE IF NOT EXISTS bench_commits (data text)');
  const data = JSON.stringify(traffic.check());
  const grant = (): TupleUpdate[] => [
    { tuple: `course:bench/c#participant@user:bench/${randomUUID()}`, present: true },
  ];
  const contenders = [
    () => deployment.command.caller.write(traffic.command()),
    () => deployment.sql.query('INSERT INTO bench_commits VALUES ($1)', [data]),
    () => kafka.roundTrip(data),
    () => baseline.write(grant()),
  ].map((step) => () => sleep(PAUSE_MS).then(() => timed(step)));
  await inTurns(100, contenders);
  const [ours = NaN, ...parts] = (await inTurns(150, contenders)).map(median);
  await Promise.all([kafka.close(), baseline.stop()]);
  const [commit, roundTrip, write] = parts.map(figure);
  note(`A Postgres commit took ${commit} ms, a Kafka round trip ${roundTrip} ms and a SpiceDB write ${write} ms.`);
  return [atMost(2.5, 'Median from command to visible, against commit + round trip + write', ours, sum(parts), 'ms')];
}
