import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { checkout, type Project } from '../project.mjs';

/** The server's package has all docs and examples, and whatever else its README links to. */
export function checkContents(project: Project): string {
  const packed = (path: string): string => project.path('node_modules/hallpass', path);
  const readme = readFileSync(packed('README.md'), 'utf8');
  const linked = [...readme.matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, path]) => path!);
  const named = readme.match(/\bexamples\/[\w./-]*\w/g) ?? [];
  const tracked = project.run('git', ['ls-files', 'docs', 'examples', ':!*/.*'], { cwd: checkout }).split('\n');
  for (const paths of [linked, named, tracked]) assert.ok(paths.length > 0);

  const expected = new Set([...linked, ...named, ...tracked]);
  assert.deepEqual(
    [...expected].filter((path) => !existsSync(packed(path))),
    [],
    "the server's package lacks these",
  );
  return `The server's package has its ${expected.size} docs and example files`;
}
