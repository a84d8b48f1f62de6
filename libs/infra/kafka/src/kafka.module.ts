import { Module, type OnModuleDestroy } from '@nestjs/common';
import { Settings } from '#libs/shared/settings';
import { Kafka } from './kafka.js';

@Module({
  providers: [{ provide: Kafka, inject: [Settings], useFactory: (settings: Settings) => Kafka.open(settings) }],
  exports: [Kafka],
})
export class KafkaModule implements OnModuleDestroy {
  constructor(private readonly kafka: Kafka) {}

  onModuleDestroy(): void {
    this.kafka.close();
  }
}
