// A service that leaves authorization to Hallpass. It believes the header X-User, where yours would authenticate.
import type { IncomingMessage } from 'node:http';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { HallpassModule } from 'hallpass/nest';
import kafkajs from 'kafkajs';
import { CoursesController } from './courses.controller.js';

const { env } = process;
const brokers = env.HALLPASS_KAFKA_BROKERS?.split(',');
const producer =
  brokers && new kafkajs.Kafka({ brokers }).producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });

@Module({
  imports: [
    HallpassModule.forRoot({
      address: env.HALLPASS_ADDRESS ?? '127.0.0.1:50070',
      apiKey: env.HALLPASS_API_KEY ?? '',
      tenant: env.HALLPASS_TENANT ?? 'demo',
      subjectOf: (context) => {
        const user = context.switchToHttp().getRequest<IncomingMessage>().headers['x-user'];
        return user ? `user:${String(user)}` : 'guest:anonymous';
      },
      inbox: producer && { producer, source: 'course-service', prefix: env.HALLPASS_KAFKA_PREFIX },
    }),
  ],
  controllers: [CoursesController],
})
class AppModule {}

const app = await NestFactory.create(AppModule, new FastifyAdapter(), { logger: ['error', 'warn'] });
await app.enableShutdownHooks().listen(env.PORT ?? 3000, '127.0.0.1');
console.log(`The course service is on ${await app.getUrl()}`);
