import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/infra/database';
import { Kafka, KafkaModule } from '#libs/infra/kafka';
import { Horizon, LogHorizon } from '#libs/projection/projector';
import { KafkaHorizon } from './kafka-horizon.js';
import { Relay } from './relay.js';
import { RepublishRpc } from './republish.rpc.js';

/** The projector's horizon: Kafka if there is one, else the log itself. */
@Module({
  imports: [DatabaseModule, KafkaModule],
  providers: [
    Relay,
    KafkaHorizon,
    LogHorizon,
    {
      provide: Horizon,
      inject: [Kafka, KafkaHorizon, LogHorizon],
      useFactory: (kafka: Kafka, viaKafka: Horizon, direct: Horizon) => (kafka.enabled ? viaKafka : direct),
    },
  ],
  exports: [Horizon],
})
export class RelayModule {}

@Module({ imports: [DatabaseModule, KafkaModule], providers: [RepublishRpc] })
export class RepublishModule {}
