import { Global, Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { Dispatcher } from './dispatcher.js';
import { OpenApiParts } from './http/openapi.js';
import { ServiceController } from './http/service.controller.js';

@Global()
@Module({
  imports: [DiscoveryModule],
  controllers: [ServiceController],
  providers: [Dispatcher, OpenApiParts],
  exports: [Dispatcher, OpenApiParts],
})
export class TransportModule {}
