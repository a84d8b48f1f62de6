// node --import ./tools/register.js test/formats/make.mts <folder>
// Stores the demo, and a little history, as this release stores it: in a backup, a data folder and the stack's servers.
// It also lists the release's public names.
// Run it once for each new format version. The files of a released version are never made again.
import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, constants } from 'node:zlib';
import { create } from 'tar';
import { BackupWriter } from '#libs/admin/backup-format';
import type { CommandJson, ExecuteResponse } from '#libs/infra/contract';
import { sleep } from '#libs/shared/kernel';
import { launch, scratchFolder } from '../support/server.mjs';
import { startStack } from '../../tools/stack/index.mjs';
import { publicNames } from './public-names.mjs';
import { saveStack } from './stack-dump.mjs';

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

/** What format version 2 added: an extension with its data, claims, a suspension and a scheduled change. */
async function addOwnTypesAndDates(): Promise<void> {
  const later = '2999-01-01T00:00:00Z';
  const reader = (user: string): CommandJson => ({
    type: 'AddRelation',
    resource: 'library:main',
    relation: 'reader',
    to: `user:${user}`,
  });
  await hallpass('schema apply --extension examples/extensions/library.zed');
  const soon = new Date(Date.now() + 15_000).toISOString();
  await hallpass('apply - -t demo', [
    { type: 'CreateResource', resource: 'library:main' },
    { type: 'CreateResource', resource: 'library:public' },
    { type: 'SetFlag', resource: 'library:public', flag: 'open_to_all', enabled: true },
    { type: 'CreateResource', resource: 'asset:film', parent: 'library:main' },
    { type: 'ChangeResourceStatus', resource: 'asset:film', status: 'released' },
    { type: 'ChangeResourceStatus', resource: 'asset:film', status: 'withdrawn', startsAt: later },
    { ...reader('ada'), claim: 'card-1', endsAt: later },
    { ...reader('cleo'), startsAt: later },
    { ...reader('olga'), endsAt: soon },
    reader('priya'),
  ]);
  await hallpass('suspend user:priya reader library:main -t demo');
  await sleep(Math.max(0, Date.parse(soon) - Date.now()) + 2000);
}

/** Also of version 2: a merged and an erased user, a revocation that came over HTTP, and an index. */
async function addPeopleAndIndex(): Promise<void> {
  const seat = (user: string): CommandJson => ({
    type: 'AssignCourseRole',
    course: 'x',
    role: 'owner',
    to: `user:${user}`,
  });
  await hallpass('apply - -t leavers', [
    { type: 'CreateTenant', admin: 'admin' },
    { type: 'CreateCourse', course: 'x' },
    ...['twin', 'kept', 'forgotten', 'late'].map((user) => ({ type: 'RegisterUser', user })),
    ...['twin', 'forgotten', 'late'].map(seat),
  ]);
  await hallpass('merge twin kept -t leavers');
  await hallpass('erase forgotten -t leavers');
  await hallpass('check user:kept view course:x -t leavers');
  await hallpass('index wait -t leavers');
  const attributes = { specversion: '1.0', id: '1', source: '/sis', type: 'CourseRoleUnassigned', tenant: 'leavers' };
  const event = {
    ...attributes,
    time: new Date().toISOString(),
    data: { course: 'x', role: 'owner', to: 'user:late' },
  };
  const headers = { authorization: `Bearer ${server.key}` };
  const response = await fetch(`${server.url}/v1/inbox`, { method: 'POST', headers, body: JSON.stringify(event) });
  assert.match(await response.text(), /"applied"/);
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
  await hallpass('keys create gradebook --scopes check,command -t demo --expires 2999-01-01');
  const retired = await hallpass<{ key: { id: string } }>('keys create retired --scopes sync');
  await hallpass(`keys revoke ${retired.key.id}`);
  await hallpass(`restore ${backupOfLetter()}`);
  await addOwnTypesAndDates();
  await addPeopleAndIndex();
  writeFileSync(join(folder, 'token.txt'), `${token}\n`);
  assert.equal((await server.cli(['backup', join(folder, 'backup.jsonl.gz'), '--force'])).code, 0);
} finally {
  await server.stop();
}

// Postgres keeps three copies of its catalog; the largest window lets Brotli find them.
const tar = await buffer(create({ cwd: server.dataDir, portable: true }, readdirSync(server.dataDir)));
const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
writeFileSync(join(folder, 'data-folder.tar.br'), brotliCompressSync(tar, { params }));

const stack = await startStack({ servers: ['spicedb'] });
try {
  const onStack = await launch({ env: stack.env });
  const restored = await onStack.cli(['restore', join(folder, 'backup.jsonl.gz')]).finally(onStack.stop);
  assert.equal(restored.code, 0, restored.stderr);
  await saveStack(stack.env, join(folder, '../stack', `${basename(folder)}.json.gz`));
} finally {
  await stack.stop();
}
