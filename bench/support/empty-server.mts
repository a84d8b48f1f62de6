// Answers Check without looking at it: the floor under any service on grpc-js.
import { loadPackageDefinition, Server, ServerCredentials } from '@grpc/grpc-js';
import { loadServices } from '#libs/infra/contract';

const server = new Server({ 'grpc.enable_channelz': 0 });
server.addService(loadPackageDefinition(loadServices()).hallpass.v1.CheckService.service, {
  Check: (_, done) => done(null, { allowed: false, warnings: [] }),
});
server.bindAsync('127.0.0.1:0', ServerCredentials.createInsecure(), (error, port) => {
  if (error) throw error;
  process.send(port);
});
process.on('disconnect', () => process.exit());
