import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { installPackage } from '../support/installed.js';
import { cli, launch } from '../support/server.mjs';
import { patternOf } from './shown.js';

const page = readFileSync('docs/schema.md', 'utf8');
const { project, bin } = installPackage();

const USAGE = `import type { HallpassClient } from 'hallpass/client';
import { RequirePermission } from 'hallpass/nest';

declare const client: HallpassClient;
void client.can({ subject: 'user:ada', permission: 'write', resource: 'forum:help' });
void client.can({ subject: 'user:ada', permission: 'create_forum', resource: 'course:algebra' });
void client.can({ subject: 'user:ada', permission: 'view', resource: 'course:algebra' });
void client.lookupResources({ subject: 'user:ada', permission: 'read', type: 'forum' });
RequirePermission('write', 'forum');
// @ts-expect-error A forum has no view.
void client.can({ subject: 'user:ada', permission: 'view', resource: 'forum:help' });
// @ts-expect-error A course has no write.
RequirePermission('write', 'course');
`;

test('the tutorial works as written in a project of its own, and its declarations compile there', async () => {
  const tutorial = /^## .*\n([^]*?)^## /m.exec(page)![1]!;
  const server = await launch({ args: ['--demo'], bin });
  const ran = [];
  try {
    for (const [, language, name, block] of tutorial.matchAll(/^```(\w+) ?(\S*)\n([^]*?)^```/gm)) {
      if (language !== 'console') writeFileSync(join(project, name!), block!);
      for (const [, command, file, shown] of block!.matchAll(/^\$ npx hallpass (.*?)(?: > (\S+))?\n([^$]*)/gm)) {
        const { code, stdout, stderr } = await server.cli(command!.split(' '), { cwd: project });
        if (file) writeFileSync(join(project, file), stdout);
        expect(file ? stderr : stdout || stderr).toMatch(patternOf(shown!));
        expect({ command, code }).toEqual({ command, code: /^denied/i.test(shown!) ? 1 : 0 });
        ran.push(/^(schema )?\w+/.exec(command!)![0]);
      }
    }
  } finally {
    await server.stop();
  }
  expect(ran.join()).toBe(
    'schema validate,schema test,schema diff,schema apply,apply,check,check,explain,schema types',
  );

  const offline = await cli(['schema', 'types', '--extension', 'forum.zed'], { cwd: project, bin });
  expect(offline.stdout).toBe(readFileSync(join(project, 'hallpass.d.ts'), 'utf8'));
  cpSync('test/client/types/tsconfig.json', join(project, 'tsconfig.json'));
  writeFileSync(join(project, 'usage.mts'), USAGE);
  const tsc = spawnSync(process.execPath, [resolve('node_modules/typescript/bin/tsc'), '-p', project]);
  expect({ status: tsc.status, output: String(tsc.stdout) }).toEqual({ status: 0, output: '' });
}, 300_000);

test.each(['guardian', 'library'])(
  'the packaged %s example passes its scenarios and the bundled ones',
  async (name) => {
    const [example, bundled] = [
      `node_modules/hallpass/examples/extensions/${name}`,
      'node_modules/hallpass/spicedb/scenarios',
    ];
    const words = ['schema', 'test', `${example}.yaml`, bundled, '--extension', `${example}.zed`];
    const { code, stdout } = await cli(words, { cwd: project, bin });
    expect(stdout).toMatch(/^(ok .*\n){7,}\d+ passed, 0 failed\n$/);
    expect(code).toBe(0);
  },
);

test("the page's other extension is valid", async () => {
  const input = /^## Extensions\n\n```zed\n([^]*?)^```/m.exec(page)![1];
  expect((await cli(['schema', 'validate', '--extension', '-'], { input })).stdout).toBe('stdin is valid.\n');
});
