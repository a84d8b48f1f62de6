import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';

const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'] });
await app.enableShutdownHooks().listen(process.env.PORT ?? 3000, '127.0.0.1');
export const url = await app.getUrl();
console.log(`The course service is on ${url}`);
