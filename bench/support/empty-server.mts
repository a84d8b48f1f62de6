// Answers Check without looking at it: no service on grpc-js can be faster.
import { type sendUnaryData, Server, ServerCredentials } from '@grpc/grpc-js';
import type { CheckResponse } from '#libs/infra/contract';
import { CheckService } from './services.mjs';

const server = new Server({ 'grpc.enable_channelz': 0 });
server.addService(CheckService.service, {
  Check: (_: unknown, done: sendUnaryData<CheckResponse>) => done(null, { allowed: false, warnings: [] }),
});
server.bindAsync('127.0.0.1:0', ServerCredentials.createInsecure(), (error, port) => {
  if (error) throw error;
  process.send?.(port);
});
process.on('disconnect', () => process.exit());
