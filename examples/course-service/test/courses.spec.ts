import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { useHallpass } from 'hallpass/testing';
import { AppModule } from '../src/app.module.js';

const hallpass = useHallpass({ extension: 'schema/announcements.zed' });
let app: INestApplication;
let course: string;

async function send(user: string, method: string, path: string, body?: object) {
  const headers = { 'x-user': user, 'content-type': 'application/json' };
  const response = await fetch((await app.getUrl()) + path, { method, headers, body: JSON.stringify(body) });
  return { status: response.status, body: await response.json() };
}

const status = async (...request: Parameters<typeof send>) => (await send(...request)).status;

beforeEach(async () => {
  await hallpass.given(
    ...['olga', 'ada', 'ben', 'tomas'].map((user) => ({ type: 'RegisterUser' as const, user })),
    { type: 'SetBaseRole', user: 'tomas', role: 'teacher' },
    { type: 'CreateUnit', unit: 'mathematics' },
    { type: 'AssignOrganizationRole', user: 'olga', role: 'author', unit: 'mathematics' },
  );
  const module = await Test.createTestingModule({ imports: [AppModule, hallpass.redirect()] }).compile();
  app = module.createNestApplication();
  await app.listen(0, '127.0.0.1');
  const { body } = await send('olga', 'POST', '/units/mathematics/courses', { title: 'Geometry' });
  course = `/courses/${body.id}`;
  await send('olga', 'PUT', `${course}/members/ada/student`);
});
afterEach(() => app.close());

test('a student sees a course and its announcements once it is published, and until she leaves', async () => {
  const { body } = await send('olga', 'POST', `${course}/announcements`, { text: 'Bring a compass' });
  const announcement = `/announcements/${body.id}`;
  const seenBy = async (user: string) => [
    await status(user, 'GET', course),
    await status(user, 'GET', announcement),
    (await send(user, 'GET', '/courses')).body.length,
  ];
  expect(await seenBy('ada')).toEqual([403, 403, 0]);

  await send('olga', 'PUT', `${course}/status`, { status: 'published' });
  expect(await seenBy('ada')).toEqual([200, 200, 1]);
  expect(await seenBy('ben')).toEqual([403, 403, 0]);
  expect(await status('ben', 'PUT', `${course}/members/ben/student`)).toBe(403);
  expect(await status('ada', 'DELETE', announcement)).toBe(403);

  await send('olga', 'DELETE', `${course}/members/ada/student`);
  expect(await seenBy('ada')).toEqual([403, 403, 0]);
  expect(await status('olga', 'DELETE', announcement)).toBe(200);
  expect(await status('olga', 'GET', announcement)).toBe(403);
});

test("a tutor sees a student's data, and an editor changes the materials, while they have the role", async () => {
  const attempts = async () => [
    await status('tomas', 'GET', `${course}/students/ada`),
    await status('ben', 'PUT', `${course}/materials`, { text: 'Euclid, book 1' }),
  ];
  const roles = ['tomas/tutor', 'ben/editor'];
  expect(await attempts()).toEqual([403, 403]);
  for (const role of roles) await send('olga', 'PUT', `${course}/members/${role}`);
  expect(await attempts()).toEqual([200, 200]);
  for (const role of roles) await send('olga', 'DELETE', `${course}/members/${role}`);
  expect(await attempts()).toEqual([403, 403]);
});
