import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Database } from '#libs/infra/database';
import type { LogPosition } from '#libs/store/event-log';
import { Kafka, Subscription } from '#libs/infra/kafka';
import { whileUnavailable } from '#libs/shared/kernel';
import { EventFeed } from '#libs/projection/projector';
import { Log, Readiness } from '#libs/shared/runtime';
import { Settings } from '#libs/shared/settings';
import { batchEndOf } from './cloud-events.js';
import { Relay } from './relay.js';

const TENANTS_REMEMBERED = 100_000;
/** A server whose Kafka is down starts all the same, after this long. */
const JOIN_PATIENCE_MS = 8000;

/**
 * Tells the projector how far each log has got on the events topic. A record gives only a position, and the events are
 * read from the log, so a missing, repeated or forged record cannot change what SpiceDB ends up holding.
 */
@Injectable()
export class KafkaFeed extends EventFeed implements OnModuleDestroy {
  private readonly positions = new LRUCache<string, number>({ max: TENANTS_REMEMBERED });
  private subscription?: Subscription;

  constructor(
    private readonly kafka: Kafka,
    private readonly relay: Relay,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly readiness: Readiness,
    private readonly log: Log,
  ) {
    super();
  }

  lastPosition(tenant: string): Promise<number> {
    return Promise.resolve(this.positions.get(tenant) ?? 0);
  }

  /** The logs to catch up on. They come from the relay's progress, since a member may have died between consuming a record and projecting it. */
  async behind(): Promise<LogPosition[]> {
    const behind = (await this.relay.progress.unprojected()).filter(({ tenant }) => !this.relay.isElsewhere(tenant));
    for (const reached of behind) this.raise(reached);
    return behind;
  }

  async watch(onGrowth: (tenant: string) => void): Promise<void> {
    const [installation] = await this.database.query<{ id: string }>('SELECT id FROM installation');
    await this.relay.start();
    const subscription = (this.subscription = new Subscription(
      this.kafka,
      {
        topic: this.kafka.topics.events,
        group: `${this.settings.kafkaPrefix}.projectors.${installation?.id}`,
        onAssignment: (partitions) => this.relay.assign(partitions),
        onRecord: ({ value }) => {
          const end = batchEndOf(value);
          if (!end) return;
          this.raise(end);
          onGrowth(end.tenant);
        },
      },
      this.log,
    ));
    // A process that also answers checks has to stay in service without Kafka.
    this.readiness.add('kafka', () => subscription.assertJoined(), { vital: this.settings.role === 'projector' });
    await whileUnavailable(JOIN_PATIENCE_MS, () => subscription.assertJoined()).catch(() => undefined);
  }

  async onModuleDestroy(): Promise<void> {
    await this.subscription?.stop();
  }

  private raise({ tenant, position }: LogPosition): void {
    if (position > (this.positions.get(tenant) ?? 0)) this.positions.set(tenant, position);
  }
}
