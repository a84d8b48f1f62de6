import { readFileSync } from 'node:fs';
import { publicNames } from './public-names.mjs';

test('every name of release 1.0.0 is still there', () => {
  const released = readFileSync('test/formats/v1/names.txt', 'utf8').trim().split('\n');
  const present = new Set(publicNames());
  expect(released).toContain('cli check --tenant');
  expect(released.filter((name) => !present.has(name))).toEqual([]);
});
