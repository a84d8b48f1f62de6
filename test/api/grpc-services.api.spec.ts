import { once } from 'node:events';
import { promisify } from 'node:util';
import * as grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { protoPath } from 'grpc-health-check';
import { sharedServer } from '../support/tenant.js';

const load = (path: string) => (grpc.loadPackageDefinition(loadSync(path, { enums: String })) as any).grpc;
const connect = (Service) => new Service(sharedServer().grpcAddress, grpc.credentials.createInsecure());

test('health answers without a key', async () => {
  const health = connect(load(protoPath).health.v1.Health);
  const check = promisify(health.check.bind(health));
  expect(await check({ service: '' })).toEqual({ status: 'SERVING' });
  expect(await check({ service: 'hallpass.v1.CheckService' })).toEqual({ status: 'SERVING' });
  await expect(check({ service: 'other' })).rejects.toMatchObject({ code: grpc.status.NOT_FOUND });
  const watch = health.watch({ service: '' }).on('error', () => {});
  expect(await once(watch, 'data')).toEqual([{ status: 'SERVING' }]);
  watch.cancel();
  health.close();
});

test('reflection lists and describes the services', async () => {
  const file = 'node_modules/@grpc/reflection/build/proto/grpc/reflection/v1/reflection.proto';
  const reflection = connect(load(file).reflection.v1.ServerReflection);
  const stream = reflection.serverReflectionInfo();
  const ask = async (request: object) => stream.write(request) && (await once(stream, 'data'))[0];
  const { listServicesResponse } = await ask({ listServices: '*' });
  expect(listServicesResponse.service.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['hallpass.v1.CheckService', 'hallpass.v1.CommandService', 'grpc.health.v1.Health']),
  );
  const { fileDescriptorResponse } = await ask({ fileContainingSymbol: 'hallpass.v1.CommandService' });
  expect(Buffer.concat(fileDescriptorResponse.fileDescriptorProto).toString()).toContain('AddTeamMember');
  stream.end();
  reflection.close();
});
