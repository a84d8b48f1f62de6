import assert from 'node:assert/strict';
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import type { Project } from '../project.mjs';

const MOST_MEGABYTES = 25;
const MOST_PACKAGES = 45;

/** A closed client fails only after it has read the .proto files and encoded the request. */
const LOAD = `const { HallpassClient } = require('hallpass-client');
  const client = new HallpassClient({ address: '127.0.0.1:50070', apiKey: 'unused' });
  client.close();
  client.getSchema().catch(({ code }) => console.log(code, require('hallpass-client/nest').HallpassModule.name));`;

/** For a project that has installed nothing but hallpass-client. */
export function checkLightClient(project: Project): string {
  const lock = JSON.parse(readFileSync(project.path('node_modules/.package-lock.json'), 'utf8')) as {
    packages: object;
  };
  const packages = Object.keys(lock.packages);
  const bytes = readdirSync(project.path('node_modules'), { recursive: true, encoding: 'utf8' })
    .map((file) => lstatSync(project.path('node_modules', file)))
    .reduce((sum, { size, blocks }) => sum + Math.max(size, blocks * 512), 0);
  const measured = `hallpass-client installs ${packages.length} packages, with ${(bytes / 1e6).toFixed(1)} MB on disk`;
  assert.ok(
    packages.length <= MOST_PACKAGES && bytes <= MOST_MEGABYTES * 1e6,
    `${measured}; the most are ${MOST_PACKAGES} and ${MOST_MEGABYTES} MB`,
  );
  assert.deepEqual(
    packages.filter((name) => /@nestjs|kafkajs|\/pg$/.test(name)),
    [],
  );
  assert.equal(project.run(process.execPath, ['-e', LOAD]), 'CANCELLED HallpassModule');
  return `${measured}, and loads with nothing else`;
}
