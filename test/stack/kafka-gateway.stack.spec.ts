import { randomUUID } from 'node:crypto';
import { Kafka } from '#libs/infra/kafka';
import { loadSettings } from '#libs/shared/settings';
import { eventually } from '../support/eventually.js';

test('calls about different topics at the same time all succeed', async () => {
  const env = { ...JSON.parse(process.env.TEST_STACK_ENV!), HALLPASS_KAFKA_PREFIX: `gateway-${randomUUID()}` };
  const kafka = await Kafka.open(loadSettings(env));
  const { inbox, deadLetters } = kafka.topics;
  try {
    for (const topic of [inbox, deadLetters]) await kafka.ensure(topic);
    for (const topic of [inbox, deadLetters]) await eventually(() => kafka.ends(topic));
    for (let round = 0; round < 20; round++) {
      // A new topic is one that the client's metadata lacks, which makes it fetch metadata for that topic alone.
      const [, offsets] = await Promise.all([
        kafka.ensure(deadLetters),
        kafka.offsets(inbox, 'nobody'),
        kafka.ensure({ ...inbox, name: `${inbox.name}-${round}`, partitions: 1 }),
        kafka.ends(deadLetters),
      ]);
      expect(offsets[0]).toEqual({ partition: 0, start: 0, end: 0, committed: -1 });
    }
  } finally {
    kafka.close();
  }
});
