import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Kafka, Subscription } from '#libs/infra/kafka';
import { Repeater } from '#libs/shared/kernel';
import { Log, Metrics, Readiness } from '#libs/shared/runtime';
import { arrivalOfRecord } from './arrival.js';
import { DeadLetterTopic } from './dead-letter-topic.js';
import { InboxProgress } from './inbox-progress.js';
import { Intake } from './intake.js';

const PUBLISH_MS = 1000;
const ENSURE_MS = 5000;
const AUDIT_MS = 2000;

/** Reads the topic on which other services send their events. The command services share it as a consumer group. */
@Injectable()
export class Inbox implements OnApplicationBootstrap, OnModuleDestroy {
  private subscription?: Subscription;
  private repeaters: Repeater[] = [];

  constructor(
    private readonly kafka: Kafka,
    private readonly intake: Intake,
    private readonly progress: InboxProgress,
    private readonly deadLetterTopic: DeadLetterTopic,
    private readonly readiness: Readiness,
    private readonly metrics: Metrics,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    const { kafka, log, progress } = this;
    if (!kafka.enabled) return;
    let topicExists = false;
    const subscription = (this.subscription = new Subscription(
      kafka,
      {
        topic: kafka.topics.inbox,
        group: progress.group,
        // Joining overwrites a committed offset that is out of range, which is the evidence of what was lost.
        beforeJoin: () => {
          topicExists = true;
          return progress.audit();
        },
        beforeRecords: (partition, offset) => progress.auditIfSkipped(partition, offset),
        onRecord: async (record) => void (await this.intake.take(arrivalOfRecord(record))),
        afterRecords: (partition, offset) => progress.save(partition, offset),
      },
      log,
    ));
    this.measureBacklog();
    // Commands are stored without Kafka too.
    this.readiness.add('inbox', () => subscription.assertJoined(), { vital: false });
    const report = (error: unknown): void => log.trouble('dead letters cannot be published', error);
    this.repeaters = [
      new Repeater(ENSURE_MS, () => this.deadLetterTopic.ensure(), report),
      new Repeater(PUBLISH_MS, () => this.deadLetterTopic.publish(), report),
      new Repeater(
        AUDIT_MS,
        () => (topicExists ? progress.audit() : Promise.resolve()),
        (error) => log.trouble("the inbox's lag cannot be measured", error),
      ),
    ];
  }

  async onModuleDestroy(): Promise<void> {
    // These are not awaited: a call to a silent Kafka ends only when its link is cut, which comes after this.
    for (const repeater of this.repeaters) void repeater.stop();
    await this.subscription?.stop();
  }

  private measureBacklog(): void {
    const { metrics, progress } = this;
    metrics.gauge('inbox_lag_records', 'Records in the inbox that have not been read yet.', () => progress.lag);
    const lost = metrics.counter('inbox_lost_records_total', 'Inbox records that Kafka dropped before they were read.');
    progress.onLoss = (records) => lost.inc(records);
  }
}
