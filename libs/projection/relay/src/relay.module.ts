import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/infra/database';
import { Kafka, KafkaModule } from '#libs/infra/kafka';
import { EventFeed, LogFeed } from '#libs/projection/projector';
import { KafkaFeed } from './kafka-feed.js';
import { Relay } from './relay.js';
import { RepublishRpc } from './republish.rpc.js';

/** Where the projector hears of new events: Kafka if there is one, else the log itself. */
@Module({
  imports: [DatabaseModule, KafkaModule],
  providers: [
    Relay,
    KafkaFeed,
    LogFeed,
    {
      provide: EventFeed,
      inject: [Kafka, KafkaFeed, LogFeed],
      useFactory: (kafka: Kafka, viaKafka: EventFeed, direct: EventFeed) => (kafka.enabled ? viaKafka : direct),
    },
  ],
  exports: [EventFeed],
})
export class RelayModule {}

@Module({ imports: [DatabaseModule, KafkaModule], providers: [RepublishRpc] })
export class RepublishModule {}
