// What release 1.0.0 stored must open in every later one. make.mts made the files in v1/; never make them again.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { extract } from 'tar';
import { DATA_FOLDER_POSTGRES, migrate, PgliteDatabase } from '#libs/infra/database';
import { freshDataFolder, launch, scratchFolder } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';

const fixture = (name: string) => join('test/formats/v1', name);

async function expectVersion1(server): Promise<void> {
  const demo = new TestTenant('demo', server);
  const token = readFileSync(fixture('token.txt'), 'utf8').trim();
  const viewers = await demo.call('/v1/lookup/subjects', {
    resource: 'course:algebra',
    permission: 'view',
    atLeast: token,
  });
  expect(viewers.subjects).toEqual(VIEWERS);
  expect(await demo.allowed('user:ada', 'view', 'course:topology')).toBe(false);
  expect(await demo.resources('user:tomas', 'view_student_data', 'module_student')).toEqual(STUDENTS);
  expect(await demo.allowed('system_admin:ops', 'administer', demo.ref)).toBe(true);

  const { events } = await demo.call('/v1/events', { filter: { actor: 'user:rosa' } });
  expect(events).toMatchObject([{ type: 'UserDeactivated', data: { user: 'ben' } }]);
  const retried = await demo.call('/v1/commands', { idempotencyKey: 'enrol-1', commands: register('名01') });
  expect(retried).toEqual({ token, visible: true, events: 1 });
  expect((await new TestTenant('', server).call('/v1/keys/list')).keys).toMatchObject([
    { name: 'gradebook', scopes: ['check', 'command'], tenant: 'demo', revokeTime: '' },
    { name: 'retired', scopes: ['sync'], tenant: '', revokeTime: expect.stringMatching(/Z$/) },
  ]);
  expect(await new TestTenant('closed', server).outcome(undefined, cmd('CreateTenant', { admin: 'a' }))).toBe(
    'ALREADY_EXISTS',
  );

  const [letter, ...more] = (await demo.call('/v1/dead-letters/list')).deadLetters;
  expect([letter, more]).toMatchObject([{ type: 'CourseRoleAssigned', eventId: '7', origin: '3:41' }, []]);
  await demo.given(cmd('CreateCourse', { course: 'knots' }));
  const redrive = async (force: boolean) => [
    (await demo.call('/v1/dead-letters/redrive', { ids: [letter.id], force })).results[0].outcome,
    await demo.allowed('user:ada', 'edit', 'course:knots'),
  ];
  expect(await redrive(false)).toEqual(['held', false]);
  expect(await redrive(true)).toEqual(['applied', true]);

  await demo.as('user:rosa', cmd('ReactivateUser', { user: 'ben' }));
  expect(await demo.allowed('user:ben', 'view', 'course:algebra')).toBe(true);
  expect(await server.cli(['verify'])).toMatchObject({ code: 0 });
}

// Not Ben or Dev, who are deactivated.
const VIEWERS = ['ada', 'carlos', 'cleo', 'olga', 'priya'].map((user) => `user:${user}`);
const STUDENTS = ['module_student:calculus/ada', 'module_student:calculus/ben'];

test('a backup of format version 1 restores', async () => {
  const server = await launch();
  try {
    expect(await server.cli(['restore', fixture('backup.jsonl.gz')])).toMatchObject({ code: 0 });
    await expectVersion1(server);
  } finally {
    await server.stop();
  }
});

test('a data folder of format version 1 opens', async () => {
  const cwd = scratchFolder();
  await extract({ file: fixture('data-folder.tar.br'), cwd, brotli: true });
  const server = await launch({ env: { HALLPASS_DATA_DIR: cwd } });
  await expectVersion1(server).finally(server.stop);
});

test('PGlite is pinned, and makes the Postgres files that data folders have', () => {
  expect(JSON.parse(readFileSync('package.json', 'utf8')).dependencies['@electric-sql/pglite']).toMatch(/^[\d.]+$/);
  expect(readFileSync(join(freshDataFolder(), 'database/PG_VERSION'), 'utf8').trim()).toBe(DATA_FOLDER_POSTGRES);
});

test('what a later release stored is refused', async () => {
  const folder = join(freshDataFolder(), 'database');
  const database = await PgliteDatabase.open(folder);
  await migrate(database);
  await database.query("INSERT INTO migrations (name) VALUES ('9999-later.sql')");
  await expect(migrate(database)).rejects.toThrow('has migration 9999-later.sql from a later release');
  await database.close();

  writeFileSync(join(folder, 'PG_VERSION'), '99\n');
  await expect(PgliteDatabase.open(folder)).rejects.toThrow('holds Postgres 99 files from another release');
  rmSync(join(folder, 'PG_VERSION'));
  await expect(PgliteDatabase.open(folder)).rejects.toThrow('is damaged');
});
