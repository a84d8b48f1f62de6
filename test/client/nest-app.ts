import { jest } from '@jest/globals';
import { Module, type ModuleMetadata } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';

// Jest cannot load the adapter's middleware engine, and nothing here is middleware.
jest.unstable_mockModule('@fastify/middie', () => ({ default: undefined }));
const { FastifyAdapter } = await import('@nestjs/platform-fastify');

export const header = (context: any, name: string) => context.switchToHttp().getRequest().headers[name];

/** A Nest application on Fastify. Its warnings and errors go to `logged`. */
export function createApp(metadata: ModuleMetadata, logged: string[] = []) {
  @Module(metadata)
  class App {}
  const logger = {
    log() {},
    warn: (line: unknown) => logged.push(`warn: ${line}`),
    error: (line: unknown) => logged.push(`error: ${line}`),
  };
  return NestFactory.create(App, new FastifyAdapter({ skipMiddie: true }), { logger, abortOnError: false });
}
