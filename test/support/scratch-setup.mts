import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { PgliteDatabase } from '#libs/infra/database';

/** Makes the run's scratch folder, and the empty database that `freshDataFolder` copies. */
export async function setUpScratch(): Promise<void> {
  process.env.TEST_SCRATCH = mkdtempSync(join(tmpdir(), 'hallpass-test-'));
  const { version } = JSON.parse(readFileSync('node_modules/@electric-sql/pglite/package.json', 'utf8')) as {
    version: string;
  };
  const cache = resolve('node_modules/.cache/hallpass');
  const template = join(cache, `pglite-${version}`);
  if (!existsSync(template)) {
    mkdirSync(cache, { recursive: true });
    await (await PgliteDatabase.open(`${template}-${process.pid}`)).close();
    renameSync(`${template}-${process.pid}`, template);
  }
  process.env.TEST_DATABASE_TEMPLATE = template;
}
