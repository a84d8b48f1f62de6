// This project has Nest 11 and hallpass-client, while the server's package has Nest 12 and a client of its own inside.
import { Controller, Get } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { HallpassClient, HallpassError } from 'hallpass-client';
import { RequirePermission } from 'hallpass-client/nest';
import { useHallpass } from 'hallpass/testing';
import request from 'supertest';

const hallpass = useHallpass();

@Controller()
class Courses {
  @Get(':id')
  @RequirePermission('view', 'course')
  show() {}
}

test('the server of the global setup is the one in use', () => {
  expect(hallpass.server.url).toBe(JSON.parse(process.env.TEST_HALLPASS_SERVER!).url);
});

test("the tests' client and errors are those of hallpass-client, in type too", async () => {
  const client: HallpassClient = hallpass.client;
  expect(client).toBeInstanceOf(HallpassClient);
  // @ts-expect-error The client is not `any`.
  await expect(hallpass.client.can({ subject: 'ada' })).rejects.toBeInstanceOf(HallpassError);
});

test("the tests' module provides its tokens, and logs through this project's Nest", async () => {
  const imports = [hallpass.module({ subjectOf: () => undefined })];
  const logger = { log: jest.fn(), warn: jest.fn(), error: jest.fn() };
  const module = await Test.createTestingModule({ imports, controllers: [Courses] })
    .setLogger(logger)
    .compile();
  const app = await module.createNestApplication().init();
  expect(await app.get(HallpassClient).listFacts({ kinds: ['user'] })).toHaveLength(1);
  await request(app.getHttpServer()).get('/algebra').expect(403);
  expect(logger.warn.mock.calls).toEqual([[expect.stringContaining('order of guards'), 'Hallpass']]);
  await app.close();
});

test('strictRoutes sees the routes', async () => {
  @Controller()
  class Forgetful {
    @Get()
    list() {}
  }
  const builder = Test.createTestingModule({
    imports: [hallpass.module({ strictRoutes: true })],
    controllers: [Forgetful],
  });
  await expect(builder.compile()).rejects.toThrow(/Forgetful.list$/);
});
