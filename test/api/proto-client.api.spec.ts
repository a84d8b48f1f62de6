import { promisify } from 'node:util';
import * as grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { sharedServer, tenantPerTest } from '../support/tenant.js';

// Nothing of the product is imported here: this client has the .proto files and no more.
const files = ['hallpass/v1/check_service.proto', 'hallpass/v1/command_service.proto'];
const { v1 } = grpc.loadPackageDefinition(loadSync(files, { includeDirs: ['proto'], defaults: true })).hallpass as any;

const { grpcAddress, key } = sharedServer();
const checks = new v1.CheckService(grpcAddress, grpc.credentials.createInsecure());
const commands = new v1.CommandService(grpcAddress, grpc.credentials.createInsecure());
const metadata = new grpc.Metadata();
metadata.set('authorization', `Bearer ${key}`);

let tenant: string;
tenantPerTest((it) => (tenant = it.id));
afterAll(() => [checks, commands].forEach((client) => client.close()));

const call = (client, method, request, headers = metadata) =>
  promisify(client[method].bind(client))({ tenant, ...request }, headers) as Promise<any>;
const execute = (...list) => call(commands, 'Execute', { commands: list });

test('a participant is denied in review, allowed once published, and denied again in the trash', async () => {
  const course = 'algebra';
  const view = () => call(checks, 'Check', { subject: 'user:ada', permission: 'view', resource: 'course:algebra' });

  const answer = await execute(
    { registerUser: { user: 'ada' } },
    { createCourse: { course } },
    { assignCourseRole: { course, role: 'participant', to: 'user:ada' } },
    { changeCourseStatus: { course, status: 'review' } },
  );
  expect(answer).toEqual({ token: expect.any(String), visible: true, events: 4 });
  expect(await view()).toEqual({ allowed: false, warnings: [] });

  await execute({ changeCourseStatus: { course, status: 'published' } });
  expect(await view()).toEqual({ allowed: true, warnings: [] });

  await execute({ trashCourse: { course } });
  expect(await view()).toEqual({ allowed: false, warnings: [] });
});

test('errors arrive as gRPC statuses that name the command', async () => {
  await expect(
    execute({ createTeam: { team: 't' } }, { addTeamMember: { team: 't', user: '名01' } }),
  ).rejects.toMatchObject({
    code: grpc.status.NOT_FOUND,
    details: 'commands[1] (AddTeamMember): user: "user:名01" does not exist; create it first',
  });
  await expect(execute({})).rejects.toMatchObject({ code: grpc.status.INVALID_ARGUMENT });
  await expect(call(checks, 'Check', {}, new grpc.Metadata())).rejects.toMatchObject({
    code: grpc.status.UNAUTHENTICATED,
  });
});

test('an empty actor is refused, not taken for a system of record', async () => {
  const request = { actor: '', commands: [{ registerUser: { user: 'ada' } }] };
  await expect(call(commands, 'Execute', request)).rejects.toMatchObject({ code: grpc.status.INVALID_ARGUMENT });
});

test('a field that the server does not know is refused, not dropped', async () => {
  const { path, requestSerialize } = v1.CommandService.service.Execute;
  const known = requestSerialize({ tenant, commands: [{ registerUser: { user: 'ada' } }] });
  const fieldFifteen = Buffer.from([15 << 3, 1]);
  const send = promisify(commands.makeUnaryRequest.bind(commands));
  const same = (bytes) => bytes;
  await expect(send(path, same, same, Buffer.concat([known, fieldFifteen]), metadata)).rejects.toMatchObject({
    code: grpc.status.INVALID_ARGUMENT,
    details: expect.stringContaining('unknown field number 15'),
  });
});

describe('bytes that could be read in two ways', () => {
  const same = (bytes) => bytes;
  const field = (number: number, ...parts: (Buffer | string)[]) => {
    const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
    return Buffer.concat([Buffer.from([(number << 3) | 2, content.length]), content]);
  };
  const { Execute } = v1.CommandService.service;
  const { Check } = v1.CheckService.service;
  // Without the two bytes that say which field of the request it is, and how long.
  const command = (it: object) => Execute.requestSerialize({ commands: [it] }).subarray(2);
  const ada = command({ registerUser: { user: 'ada' } });

  test.each([
    ['two actors', Execute, [field(2, 'user:nobody'), field(2, 'user:admin'), field(4, ada)], 'the field actor twice'],
    ['one kind of command twice', Execute, [field(4, ada, ada)], 'commands[0] must set exactly one kind'],
    [
      'two kinds',
      Execute,
      [field(4, ada), field(4, ada, command({ createTag: { tag: 't' } }))],
      'commands[1] must set',
    ],
    [
      'text marked as a number',
      Execute,
      [Buffer.from([5 << 3, 0]), field(4, ada)],
      'source is not encoded as a string',
    ],
    ['two tenants in a check', Check, [field(1, 'other')], 'the field tenant twice'],
  ])('are refused: %s', async (_, { path }, fields, message) => {
    const send = promisify(commands.makeUnaryRequest.bind(commands));
    await expect(send(path, same, same, Buffer.concat([field(1, tenant), ...fields]), metadata)).rejects.toMatchObject({
      code: grpc.status.INVALID_ARGUMENT,
      details: expect.stringContaining(message),
    });
  });
});
