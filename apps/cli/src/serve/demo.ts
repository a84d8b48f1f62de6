import type { INestApplicationContext } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { readHead } from '#libs/store/event-log';
import { packageFile } from '#libs/shared/kernel';
import { KeyStore } from '#libs/admin/keys';
import { parseBatch, Pipeline } from '#libs/write/pipeline';
import type { RunningServer } from '#libs/infra/transport';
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

/**
 * A link that signs in to the console. Standard output may end up in a log, so it never shows the platform's key:
 * this one reaches only the demo, and ends with the process. It is in the fragment, which browsers do not send.
 */
export function demoLink({ app, httpUrl }: RunningServer): string {
  const key = app.get(KeyStore).createTemporary({ keyId: 'demo', scopes: ['admin'], tenant: TENANT });
  const address = httpUrl.replace(/\/\/(0\.0\.0\.0|\[::\]):/, '//localhost:');
  const question = 'subject=user:ada&permission=view&resource=course:topology';
  return `Or ask in the console. This link signs in to the demo until the server stops:\n\n  ${address}/console/#/ask?${question}&key=${key}\n`;
}
