import { Global, Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { Dispatcher } from './dispatcher.js';
import { ServiceController } from './http/service.controller.js';

@Global()
@Module({
  imports: [DiscoveryModule],
  controllers: [ServiceController],
  providers: [Dispatcher],
  exports: [Dispatcher],
})
export class TransportModule {}
