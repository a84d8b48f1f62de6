import { spawnSync } from 'node:child_process';
import { appendFileSync, copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

const index = (library: string) => `libs/${library}/src/index.ts`;

/** Each is an importing file, what it imports, and the rules that must refuse that. */
const IMPORTS: [string, string, string[]][] = [
  [index('read/checks'), '#libs/store/log', []],
  [index('read/explain'), '#libs/read/checks', []],
  [index('policy/courses'), '#libs/policy/directory', []],
  [index('policy/bundled'), '#libs/policy/courses', []],
  [index('infra/spicedb'), '#libs/policy/domain', []],
  [index('sdk/nest'), '#libs/sdk/client', []],
  ['apps/cli/src/index.ts', '#libs/admin/keys', []],
  [index('read/audit'), '#libs/admin/keys', ['layer-order']],
  [index('shared/kernel'), '#libs/policy/domain', ['layer-order']],
  [index('admin/roster'), '#libs/sdk/client', ['layer-order']],
  [index('misc/helpers'), '#libs/policy/domain', ['unknown-layer']],
  [index('sdk/guard'), '#libs/store/log', ['sdk-stands-alone']],
  [index('admin/backup'), '#apps/cli', ['library-imports-no-app']],
  [index('policy/own-types'), '#libs/policy/courses', ['area-imports-no-area']],
  [index('policy/studio'), '#libs/policy/bundled', ['area-imports-no-area']],
  ['libs/policy/domain/src/fact.ts', '#libs/policy/quality', ['domain-knows-no-area']],
  [index('infra/transport'), '#libs/policy/bundled', ['infra-knows-no-area']],
  [index('infra/kafka'), '#libs/policy/directory', ['infra-knows-no-area']],
  [index('write/inbox'), '../../../store/log/src/heads.js', ['through-the-index']],
  ['apps/cli/src/main.ts', '../../../libs/store/log/src/heads.js', ['through-the-index']],
  ['libs/store/log/src/one.ts', './two.js', ['no-cycle']],
  ['libs/store/log/src/two.ts', './one.js', []],
  ['libs/store/left/src/inner.ts', '#libs/store/right', []],
  ['libs/store/right/src/inner.ts', '#libs/store/left', []],
  [index('write/pipeline'), '#libs/write/missing', ['unresolved']],
];
const LEAVES = [
  ...['store/log', 'store/left', 'store/right', 'admin/keys', 'sdk/client'].map(index),
  ...['policy/domain', 'policy/directory', 'policy/quality'].map(index),
  'libs/store/log/src/heads.ts',
];

let violations: { from: string; rule: { name: string } }[];
const refusing = (file: string) => violations.filter(({ from }) => from === file).map(({ rule }) => rule.name);

beforeAll(() => {
  const root = mkdtempSync(join(tmpdir(), 'hallpass-layers-'));
  const write = (file: string, text: string) => {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    appendFileSync(join(root, file), text);
  };
  try {
    for (const file of LEAVES) write(file, 'export {};\n');
    // Type-only imports leave nothing in the built code, and must be refused all the same.
    for (const [file, imported] of IMPORTS) write(file, `import type { Thing } from '${imported}';\n`);
    copyFileSync('tsconfig.json', join(root, 'tsconfig.json'));
    const cruiser = resolve('node_modules/dependency-cruiser/bin/dependency-cruise.mjs');
    const args = [cruiser, 'apps', 'libs', '--config', resolve('.dependency-cruiser.js'), '--output-type', 'json'];
    const { stdout } = spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
    violations = JSON.parse(stdout).summary.violations;
  } finally {
    rmSync(root, { recursive: true });
  }
});

test.each(IMPORTS)('%s importing %s is refused by %j', (file, _, rules) => {
  expect(refusing(file)).toEqual(rules);
});

test('two libraries that need each other are refused, though no file is in a cycle', () => {
  expect([...refusing('libs/store/left/src'), ...refusing('libs/store/right/src')]).toContain('no-library-cycle');
});

test('lint runs these rules', () => {
  expect(JSON.parse(readFileSync('package.json', 'utf8')).scripts.lint).toContain('npm run lint:layers');
});
