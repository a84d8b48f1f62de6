import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import {
  HallpassModule,
  type HallpassModuleOptions,
  HallpassOutboxModule,
  type InboxOptions,
} from 'hallpass-client/nest';
import kafkajs from 'kafkajs';
import { CoursesController } from './courses/courses.controller.js';
import { handlers } from './courses/handlers.js';
import { Database, DatabaseModule } from './database.js';
import { hallpassEvents } from './hallpass-events.js';
import { subjectFor, userOf } from './requests.js';
import { UnitOfWork } from './unit-of-work.js';

const { env } = process;
const source = 'course-service';

function inbox(brokers = env.HALLPASS_KAFKA_BROKERS?.split(',')): InboxOptions {
  if (!brokers) return { source, url: env.HALLPASS_URL ?? 'http://127.0.0.1:8080' };
  const producer = new kafkajs.Kafka({ brokers }).producer({
    createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    allowAutoTopicCreation: false,
  });
  return { source, producer, prefix: env.HALLPASS_KAFKA_PREFIX };
}

const hallpassOptions = (): HallpassModuleOptions => ({
  address: env.HALLPASS_ADDRESS ?? '127.0.0.1:50070',
  apiKey: env.HALLPASS_API_KEY ?? '',
  tenant: env.HALLPASS_TENANT ?? 'demo',
  subjectOf: (context) => subjectFor(userOf(context)),
  strictRoutes: true,
  inbox: inbox(),
});

@Module({
  imports: [
    CqrsModule.forRoot(),
    DatabaseModule,
    HallpassModule.forRootAsync({ useFactory: hallpassOptions }),
    HallpassOutboxModule.forRootAsync({
      inject: [Database],
      useFactory: (database: Database) => ({ database, events: hallpassEvents }),
    }),
  ],
  controllers: [CoursesController],
  providers: [UnitOfWork, ...handlers],
})
export class AppModule {}
