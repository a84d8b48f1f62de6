import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { Kafka, Subscription } from '#libs/infra/kafka';
import { Repeater } from '#libs/shared/kernel';
import { Log, Metrics, Readiness } from '#libs/shared/runtime';
import { Settings } from '#libs/shared/settings';
import { DeadLetterTopic } from './dead-letter-topic.js';
import { Intake } from './intake.js';

const PUBLISH_MS = 1000;
const ENSURE_MS = 5000;

/** Reads the topic on which other services send their events. The command services share it as a consumer group. */
@Injectable()
export class Inbox implements OnApplicationBootstrap, OnModuleDestroy {
  private subscription?: Subscription;
  private repeaters: Repeater[] = [];

  constructor(
    private readonly kafka: Kafka,
    private readonly intake: Intake,
    private readonly deadLetterTopic: DeadLetterTopic,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly readiness: Readiness,
    private readonly metrics: Metrics,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    const { kafka, log, metrics } = this;
    if (!kafka.enabled) return;
    const taken = metrics.counter('inbox_messages_total', 'Inbox messages, by what became of them.', ['outcome']);
    for (const outcome of ['applied', 'duplicate', 'dead']) taken.inc({ outcome }, 0);
    metrics.gauge('dead_letters', 'Dead letters that wait to be redriven or discarded.', async () => {
      const [row] = await this.database.query<{ count: number }>('SELECT count(*) FROM dead_letters');
      return row?.count ?? 0;
    });
    const subscription = (this.subscription = new Subscription(
      kafka,
      {
        topic: kafka.topics.inbox,
        group: `${this.settings.kafkaPrefix}.inbox`,
        onRecord: async (record) => taken.inc({ outcome: await this.intake.take(record) }),
      },
      log,
    ));
    // Commands are stored without Kafka too.
    this.readiness.add('inbox', () => subscription.assertJoined(), { vital: false });
    const report = (error: unknown): void => log.trouble('dead letters cannot be published', error);
    this.repeaters = [
      new Repeater(ENSURE_MS, () => this.deadLetterTopic.ensure(), report),
      new Repeater(PUBLISH_MS, () => this.deadLetterTopic.publish(), report),
    ];
  }

  async onModuleDestroy(): Promise<void> {
    // A call to a silent Kafka ends when its link is cut, which comes after this.
    for (const repeater of this.repeaters) void repeater.stop();
    await this.subscription?.stop();
  }
}
