import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPackage } from '../support/installed.js';
import { BUNDLED } from '../support/schema-edits.js';
import { launch } from '../support/server.mjs';

test('a start refuses a spicedb/schema.zed in which a misspelt exclusion would let deactivated users in', async () => {
  const { root, bin } = installPackage();
  writeFileSync(join(root, 'spicedb/schema.zed'), BUNDLED.replace(/(\) - tenant->deactiv)ated/, '$1ted'));
  await expect(launch({ bin }).then((server) => server.stop())).rejects.toThrow(
    /exited with 2:[^]*schema\.zed:\d+:\d+: error: tenant->deactivted would always be empty/,
  );
});
