// node --import ./tools/register.js test/formats/make.mts <folder>
// Stores the demo, and a little history, as this release stores it, and lists its public names.
// Run it once for each new format version. The files of a released version are never made again.
import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, constants } from 'node:zlib';
import { create } from 'tar';
import { BackupWriter } from '#libs/admin/backup-format';
import type { CommandJson, ExecuteResponse } from '#libs/infra/contract';
import { launch, scratchFolder } from '../support/server.mjs';
import { publicNames } from './public-names.mjs';

assert.ok(process.argv[2], 'name the folder to write to');
const folder = resolve(process.argv[2]);
mkdirSync(folder, { recursive: true });
writeFileSync(join(folder, 'names.txt'), `${publicNames().join('\n')}\n`);
const server = await launch({ args: ['--demo'] });

async function hallpass<Answer>(line: string, commands?: CommandJson[]): Promise<Answer> {
  const { code, stdout, stderr } = await server.cli([...line.split(' '), '--json'], {
    input: JSON.stringify(commands),
  });
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout) as Answer;
}

/** A backup is the one way for a dead letter into a server without Kafka. */
function backupOfLetter(): string {
  const attributes = { specversion: '1.0', id: '7', source: '/sis', type: 'CourseRoleAssigned', tenant: 'demo' };
  const letter = {
    delivery: '3:41 1797770000000 fixture',
    origin: '3:41',
    headers: Object.fromEntries(Object.entries(attributes).map(([name, value]) => [`ce_${name}`, value])),
    value: Buffer.from('{"course":"knots","role":"owner","to":"user:ada"}').toString('base64'),
    code: 'NOT_FOUND',
    reason: 'course: "course:knots" does not exist; create it first',
    receiveTime: new Date().toISOString(),
  };
  const [writer, file] = [new BackupWriter(), join(scratchFolder(), 'letter.jsonl')];
  writeFileSync(file, writer.header() + writer.lines('deadLetter', [letter]) + writer.end());
  return file;
}

try {
  const { token } = await hallpass<ExecuteResponse>('apply - -t demo --idempotency-key enrol-1', [
    { type: 'RegisterUser', user: '名01' },
  ]);
  await hallpass('apply - -t demo --actor user:rosa', [{ type: 'DeactivateUser', user: 'ben' }]);
  await hallpass('apply -', [{ type: 'AppointSystemAdmin', systemAdmin: 'ops' }]);
  await hallpass('apply - -t closed', [{ type: 'CreateTenant', admin: 'admin' }]);
  await hallpass('apply - -t closed', [{ type: 'DeleteTenant' }]);
  // Its secret is not kept: the repository holds no key that works anywhere.
  await hallpass('keys create gradebook --scopes check,command -t demo');
  const retired = await hallpass<{ key: { id: string } }>('keys create retired --scopes sync');
  await hallpass(`keys revoke ${retired.key.id}`);
  await hallpass(`restore ${backupOfLetter()}`);
  writeFileSync(join(folder, 'token.txt'), `${token}\n`);
  assert.equal((await server.cli(['backup', join(folder, 'backup.jsonl.gz'), '--force'])).code, 0);
} finally {
  await server.stop();
}

// Postgres keeps three copies of its catalog; the largest window lets Brotli find them.
const tar = await buffer(create({ cwd: server.dataDir, portable: true }, readdirSync(server.dataDir)));
const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
writeFileSync(join(folder, 'data-folder.tar.br'), brotliCompressSync(tar, { params }));
