import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { BackupWriter, type Kind } from '#libs/admin/backup-format';
import { launch, scratchFolder } from '../support/server.mjs';
import { allMessages } from '../support/streams.js';
import { cmd, register, TestTenant } from '../support/tenant.js';
import { answersOf, expectTokensReceiptsAndKeys, useDemo } from './backups.js';

// The tests follow one backup through its life, and so depend on their order.
const folder = scratchFolder();
const file = join(folder, 'first.jsonl.gz');
let source, target, used, text: string;

const heads = async () =>
  (await new TestTenant('', target).call('/v1/status')).tenants.map((it) => [it.tenant, it.head]);
const restore = async (path: string, ...more: string[]) =>
  JSON.parse((await target.cli(['restore', path, '--json', ...more])).stdout);

/** A copy of the backup with some records changed, and a checksum that is right for it. */
function rewritten(name: string, change: (kind: Kind, body: any) => object): string {
  const writer = new BackupWriter();
  const records = text
    .trim()
    .split('\n')
    .slice(0, -1)
    .map((line) => Object.entries(JSON.parse(line))[0] as [Kind, object]);
  writeFileSync(
    join(folder, name),
    records.map(([kind, body]) => writer.lines(kind, [change(kind, body)])).join('') + writer.end(),
  );
  return join(folder, name);
}

const withAppliedSchema = (permission: string) =>
  rewritten(permission, (kind, body) =>
    kind === 'schema'
      ? {
          ...body,
          origin: 'applied',
          text: body.text.replace('permission enter_console', `permission ${permission} = administer\n\t$&`),
        }
      : body,
  );

beforeAll(async () => {
  [source, target] = await Promise.all([launch({ args: ['--demo'] }), launch()]);
  used = await useDemo(source);
  expect(await source.cli(['backup', file])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('in 3 logs and 2 keys'),
  });
  text = gunzipSync(readFileSync(file)).toString();
});
afterAll(() => Promise.all([source.stop(), target.stop()]));

test('a backup holds no secret', () => {
  for (const secret of [source.key, used.liveKey, used.revokedKey]) expect(text).not.toContain(secret);
});

test('a backup that is damaged, or that fails at its last event, leaves nothing behind', async () => {
  const damaged = text.replace('"user":"ada"', '"user":"eve"');
  writeFileSync(join(folder, 'damaged'), damaged);
  expect((await restore(join(folder, 'damaged'))).error.message).toContain('checksum does not match');

  const { upload } = await new TestTenant(undefined!, target).call('/v1/backup/upload', { text: damaged });
  expect((await allMessages(target, '/v1/backup/restore', { upload })).at(-1).error.message).toContain(
    'checksum does not match',
  );

  const later = rewritten('later', (kind, body) =>
    kind === 'event' && body.actor ? { ...body, type: 'UserSuspended' } : body,
  );
  expect((await restore(later)).error.message).toContain(
    '"UserSuspended" events of version 1, which need a later release',
  );

  expect(await heads()).toEqual([['_platform', 1]]);
  expect((await new TestTenant('', target).call('/v1/keys/list')).keys).toEqual([]);
});

test('a new installation takes the backup with its applied schema, and gives the same answers', async () => {
  expect(await restore(withAppliedSchema('audit'))).toMatchObject({ keys: 2, schema: true, warnings: [] });
  const {
    'user:rosa tenant:demo': rosa,
    'system_admin:ops tenant:demo': ops,
    ...others
  } = (await answersOf(source)) as any;
  expect(await answersOf(target)).toEqual({
    ...others,
    'user:rosa tenant:demo': [...rosa, 'audit'].sort(),
    'system_admin:ops tenant:demo': [...ops, 'audit'].sort(),
  });
  await expectTokensReceiptsAndKeys(target, used);
});

test('a schema that is in use is not replaced', async () => {
  const other = withAppliedSchema('inspect');
  expect((await restore(other)).error.message).toContain('add --keep-schema');
  expect(await restore(other, '--keep-schema')).toMatchObject({
    schema: false,
    warnings: [expect.stringContaining('was kept')],
  });
});

test('a later backup adds what is new, and an earlier one takes nothing back', async () => {
  const demo = new TestTenant('demo', source);
  await demo.given(cmd('DeactivateUser', { user: 'ada' }));
  const live = (await demo.call('/v1/keys/list')).keys.find(({ revokeTime }) => !revokeTime);
  await demo.call('/v1/keys/revoke', { id: live.id });
  await source.cli(['backup', join(folder, 'second'), '--tenant', 'demo']);

  expect(await restore(join(folder, 'second'))).toMatchObject({ logs: [{ tenant: 'demo', events: 1 }], keys: 0 });
  expect((await restore(file)).logs.map(({ events }) => events)).toEqual([0, 0, 0]);
  const restored = new TestTenant('demo', target);
  expect(await restored.allowed('user:ada', 'view', 'course:algebra')).toBe(false);
  expect((await restored.call('/v1/keys/list')).keys.filter(({ revokeTime }) => !revokeTime)).toEqual([]);
});

test("dead letters go with a backup, byte for byte and once, and not with another tenant's", async () => {
  const event = {
    specversion: '1.0',
    id: '1',
    source: '/hr',
    type: 'TeamDeleted',
    tenant: 'demo',
    data: { team: 'x' },
  };
  const letters = [Buffer.from(JSON.stringify(event)), Buffer.from([0xc3, 0x28, 0, 0xff])].map((value, n) => ({
    delivery: `delivery ${n}`,
    origin: `0:${n}`,
    headers: { 'content-type': 'nul\0' },
    value: value.toString('base64'),
    code: 'NOT_FOUND',
    reason: 'not there',
    receiveTime: '2027-03-09T13:30:00.000Z',
    supersededBy: 'TeamCreated of 2027-03-10',
  }));
  const writer = new BackupWriter();
  writeFileSync(join(folder, 'letters'), writer.header() + writer.lines('deadLetter', letters) + writer.end());
  expect(await restore(join(folder, 'letters'))).toMatchObject({ deadLetters: 2 });
  expect(await restore(join(folder, 'letters'))).toMatchObject({ deadLetters: 0 });

  const backedUp = async (tenant: string) =>
    (await allMessages(target, '/v1/backup', { tenant }))
      .flatMap(({ text }) => text.trim().split('\n'))
      .flatMap((line) => JSON.parse(line).deadLetter ?? []);
  expect([await backedUp(''), await backedUp('demo'), await backedUp('closed')]).toEqual([letters, [letters[0]], []]);
});

test('system admins with another history are kept, and a tenant with another history refuses the whole backup', async () => {
  const both = (send: (demo: TestTenant, n: number) => unknown) =>
    Promise.all([source, target].map((it, n) => send(new TestTenant('demo', it), n)));
  await both((demo, n) => demo.given(cmd('AppointSystemAdmin', { systemAdmin: `only-${n}` })));
  await source.cli(['backup', file, '--force']);
  expect((await restore(file)).warnings).toContainEqual(expect.stringContaining('system admins here were kept'));
  expect(await new TestTenant('', target).subjects('platform:main', 'create_tenant')).toEqual([
    'system_admin:only-1',
    'system_admin:ops',
  ]);

  await both((demo, n) => demo.given(register(`only-${n}`)));
  await new TestTenant('added', source).given(cmd('CreateTenant', { admin: 'admin' }));
  await source.cli(['backup', file, '--force']);
  const before = await heads();
  expect((await restore(file)).error.message).toContain('tenant "demo" exists here with another history');
  expect(await heads()).toEqual(before);
});
