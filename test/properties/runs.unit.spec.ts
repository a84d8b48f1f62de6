import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

test('every property test takes its seed and its number of runs from runs.ts', () => {
  const specs = ['apps', 'libs', 'test']
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, String(file))))
    .filter((file) => file.endsWith('.spec.ts'));
  const properties = specs.filter((file) => /\bfc\.(assert|check)\(/.test(readFileSync(file, 'utf8')));
  expect(properties.length).toBeGreaterThan(10);
  expect(properties.filter((file) => !readFileSync(file, 'utf8').includes("/runs.js'"))).toEqual([]);
});
