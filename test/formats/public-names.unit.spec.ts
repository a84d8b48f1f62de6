import { readFileSync } from 'node:fs';
import { publicNames } from './public-names.mjs';
import { fixture, VERSIONS } from './stored.js';

test.each(VERSIONS)('every name of the release with format version %i is still there', (version) => {
  const released = readFileSync(fixture(version, 'names.txt'), 'utf8').trim().split('\n');
  const present = new Set(publicNames());
  expect(released).toContain('cli check --tenant');
  expect(released.filter((name) => !present.has(name))).toEqual([]);
});
