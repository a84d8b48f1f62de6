// What a release stored must open in every later one. make.mts made the files of each version; never make those of a
// released version again.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { extract } from 'tar';
import { DATA_FOLDER_POSTGRES, migrate, PgliteDatabase } from '#libs/infra/database';
import { freshDataFolder, launch, scratchFolder } from '../support/server.mjs';
import { expectStored, fixture, VERSIONS } from './stored.js';

test.each(VERSIONS)('a backup of format version %i restores', async (version) => {
  const server = await launch();
  try {
    expect(await server.cli(['restore', fixture(version, 'backup.jsonl.gz')])).toMatchObject({ code: 0 });
    await expectStored(version, server);
  } finally {
    await server.stop();
  }
});

test.each(VERSIONS)('a data folder of format version %i opens', async (version) => {
  const cwd = scratchFolder();
  await extract({ file: fixture(version, 'data-folder.tar.br'), cwd, brotli: true });
  const server = await launch({ env: { HALLPASS_DATA_DIR: cwd } });
  await expectStored(version, server).finally(server.stop);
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
