import type { INestApplicationContext } from '@nestjs/common';
import { Database } from '#libs/database';
import { readHead } from '#libs/event-log';
import { packageFile } from '#libs/kernel';
import { parseBatch, Pipeline } from '#libs/pipeline';
import { readCommandFile } from '../command-file.js';
import { table } from '../output.js';

const TENANT = 'demo';

/** Loads the demo unless its tenant was ever made, so that what someone changed in it stays changed. */
export async function loadDemo(app: INestApplicationContext): Promise<void> {
  if ((await readHead(app.get(Database), TENANT))?.position) return;
  const { commands } = await readCommandFile(packageFile('examples', 'university.yaml'));
  await app
    .get(Pipeline)
    .execute(parseBatch({ tenant: TENANT, idempotencyKey: '', source: 'demo', commands }, 'platform'));
}

const HINTS = [
  ['check user:ada view course:algebra', 'a participant of a published course'],
  ['check user:ada view course:topology', 'denied: this one is still in review'],
  ['lookup resources user:tomas view_student_data module_student', "a tutor's own students"],
  ['lookup subjects section:exit-map view', 'inherited from the folder'],
];

export function demoHints(): string {
  const lines = HINTS.map(([command, comment]) => [`  npx hallpass ${command} -t ${TENANT}`, `# ${comment}`]);
  return `\nThe tenant "${TENANT}" is an invented university. In another terminal, try:\n\n${table(lines)}\n`;
}
