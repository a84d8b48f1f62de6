import { spawnSync } from 'node:child_process';
import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { BUNDLED } from '../support/schema-edits.js';
import { freshDataFolder, scratchFolder } from '../support/server.mjs';

test('a start refuses a spicedb/schema.zed in which a misspelt exclusion would let deactivated users in', () => {
  const checkout = scratchFolder();
  for (const path of ['package.json', 'bin', 'dist']) cpSync(path, join(checkout, path), { recursive: true });
  for (const path of ['node_modules', 'migrations', 'proto']) symlinkSync(resolve(path), join(checkout, path));
  cpSync('spicedb', join(checkout, 'spicedb'), { recursive: true });
  writeFileSync(join(checkout, 'spicedb/schema.zed'), BUNDLED.replace(/(\) - tenant->deactiv)ated/, '$1ted'));

  const { status, stderr } = spawnSync(process.execPath, [join(checkout, 'bin/hallpass.js'), 'serve'], {
    env: { HALLPASS_DATA_DIR: freshDataFolder(), HALLPASS_HTTP_PORT: '0', HALLPASS_GRPC_PORT: '0' },
    encoding: 'utf8',
    timeout: 90_000,
  });
  expect(stderr).toMatch(/schema\.zed:\d+:\d+: error: tenant->deactivted would always be empty/);
  expect(status).toBe(2);
});
