import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checkout, type Project } from '../project.mjs';

const read = (path: string): string => readFileSync(join(checkout, path), 'utf8');

/** For a project made from test/package/nest-11. Each block of the docs that names a file becomes that file. */
export function checkDocumentedService(project: Project): string {
  const blocks = [...(read('docs/nest.md') + read('docs/testing.md')).matchAll(/^```ts (\S+)\n([^]*?)^```/gm)];
  assert.ok(blocks.some(([, name]) => name!.endsWith('-spec.ts')));
  const usage = read('test/client/types/usage.mts');
  const files = [
    ...blocks.map(([, name, text]) => [name!, text!] as const),
    ['types/server.mts', usage] as const,
    [
      'types/light.mts',
      usage.replaceAll('hallpass/client', 'hallpass-client').replaceAll('hallpass/nest', 'hallpass-client/nest'),
    ] as const,
  ];
  for (const [name, text] of files) {
    mkdirSync(dirname(project.path(name)), { recursive: true });
    writeFileSync(project.path(name), text);
  }
  project.script('build');
  project.script('test');
  return 'The service of the docs compiles and passes its tests on Nest 11, with ts-jest and CommonJS';
}
