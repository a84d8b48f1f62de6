import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/eventually.js';
import { type RunningServer, scratchFolder } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';

const notes = (viewers: string) => `definition note {
  relation reader: user
  relation writer: user
  permission view = ${viewers}
}`;
const WITH_DRAFTS = `definition note {
  relation reader: user
  relation writer: user
  /** status: a draft */
  relation draft: user:*
  permission view = writer - draft
}`;

async function now(): Promise<string> {
  await sleep(2);
  const time = new Date().toISOString();
  await sleep(2);
  return time;
}

const versionsOf = async (server: RunningServer) =>
  (await new TestTenant('', server).call('/v1/schema/versions')).versions;
const trailOf = async (server: RunningServer) =>
  (await new TestTenant('_platform', server).call('/v1/events', { pageSize: 1000 })).events;

/**
 * Follows one schema through its changes and into a backup, so the tests depend on their order. `source` must have its
 * first schema, and `target` must be new.
 */
export function testSchemaHistory(servers: () => { source: RunningServer; target: RunningServer }): void {
  const at = {} as Record<'bundled' | 'readers' | 'writers' | 'position', string>;
  const file = join(scratchFolder(), 'backup');
  let source: RunningServer, target: RunningServer, school: TestTenant, author: { id: string; secret: string };

  const apply = (extension: string) =>
    new TestTenant(undefined!, source)
      .withKey(author.secret)
      .call('/v1/schema/apply', { extension, acceptWarnings: true });
  const viewers = async (server: RunningServer, when: string, schemaThen?: boolean) => {
    const question = { resource: 'note:a', permission: 'view', at: when, schemaThen };
    const { subjects, error } = await new TestTenant('school', server).send('/v1/history/lookup/subjects', question);
    return error?.code ?? subjects;
  };
  const expectAnswersOfThen = async (server: RunningServer) => {
    expect(await viewers(server, at.readers, true)).toEqual(['user:ada']);
    expect(await viewers(server, at.position, true)).toEqual(['user:ada']);
    expect(await viewers(server, at.writers, true)).toEqual(['user:ben']);
    expect(await viewers(server, at.bundled, true)).toBe('INVALID_ARGUMENT');
  };
  const restore = async (path: string, ...more: string[]) =>
    JSON.parse((await target.cli(['restore', path, '--json', ...more])).stdout);

  beforeAll(async () => {
    ({ source, target } = servers());
    const { key, secret } = await new TestTenant('', source).call('/v1/keys/create', { scopes: ['admin'] });
    author = { id: key.id, secret };
    school = new TestTenant('school', source);
    await school.given(cmd('CreateTenant', { admin: 'admin' }), register('ada', 'ben'));
    at.bundled = await now();
    await apply(notes('reader'));
    await school.given(
      cmd('CreateResource', { resource: 'note:a' }),
      cmd('AddRelation', { resource: 'note:a', relation: 'reader', to: 'user:ada' }),
      cmd('AddRelation', { resource: 'note:a', relation: 'writer', to: 'user:ben' }),
    );
    at.position = String((await school.call('/v1/events')).head);
    at.readers = await now();
    await apply(notes('writer'));
    at.writers = await now();
  });

  test('each change of the schema is listed, and is in the trail with its key and its time', async () => {
    await apply(notes('writer'));
    const versions = await versionsOf(source);
    expect(versions).toMatchObject([
      { version: 1, origin: 'bundled', keyId: 'release', inForce: false },
      { version: 2, origin: 'extended', keyId: author.id, inForce: false },
      { version: 3, origin: 'extended', keyId: author.id, inForce: true },
    ]);
    const { events } = await school.call('/v1/events', { filter: { types: ['SchemaChanged'] } });
    expect(events).toMatchObject(
      versions.slice(1).map(({ version, origin, hash, keyId, time }) => ({
        keyId,
        time,
        data: { version: String(version), origin, hash },
      })),
    );
    const checker = school.withKey((await school.call('/v1/keys/create', { scopes: ['check'] })).secret);
    expect((await checker.call('/v1/schema/versions')).versions.map(({ keyId }) => keyId)).toEqual(['', '', '']);

    const [listed, shown] = [await source.cli(['schema', 'history']), await source.cli(['schema', 'history', '2'])];
    expect(listed.stdout).toMatch(
      new RegExp(`\\n3 +${versions[2].time} +extended +${author.id} +\\w{12} +in force\\n$`),
    );
    expect(shown.stdout).toMatch(/definition note \{[^}]*view = .*reader/);
  });

  test("the past is asked under today's schema, or under that of its time", async () => {
    await expectAnswersOfThen(source);
    expect(await viewers(source, at.readers)).toEqual(['user:ben']);
    const question = { subject: 'user:ada', at: at.readers, schemaThen: true };
    const ask = (call: string, more: object) => school.call(`/v1/history/${call}`, { ...question, ...more });
    expect(await ask('check', { permission: 'view', resource: 'note:a' })).toMatchObject({
      allowed: true,
      moment: { schemaVersion: 2 },
    });
    expect((await ask('permissions', { resource: 'note:a' })).permissions).toEqual(['view']);
    expect((await ask('lookup/resources', { permission: 'view', type: 'note' })).resources).toEqual(['note:a']);

    const words = ['explain', 'user:ada', 'view', 'note:a', '-t', 'school', '--at', at.readers];
    expect(await source.cli([...words, '--schema-then'])).toEqual({
      code: 0,
      stdout: expect.stringMatching(/^Allowed: user:ada is reader of note:a[^]*RelationAdded by a system of record/),
      stderr: expect.stringContaining('under the schema of then, version 2:'),
    });
    expect(await source.cli(words)).toMatchObject({ code: 1, stderr: expect.stringContaining("under today's schema") });
  });

  test('a new schema counts only from when the data has its statuses', async () => {
    await apply(WITH_DRAFTS);
    const [status] = (await school.call('/v1/events', { newestFirst: true })).events;
    expect(status).toMatchObject({ source: 'schema', keyId: author.id });
    const { time } = (await versionsOf(source)).at(-1);
    expect(time > status.time).toBe(true);
    expect(await viewers(source, status.time, true)).toEqual(['user:ben']);
    expect(await viewers(source, time, true)).toEqual([]);
  });

  test('a restore keeps the versions and the trail, and the key that was made for it', async () => {
    const { key } = await new TestTenant('', target).call('/v1/keys/create', { name: 'restorer', scopes: ['admin'] });
    await school.call('/v1/keys/create', { name: 'brief', scopes: ['audit'], expireTime: '2999-01-01' });
    await source.cli(['backup', file]);
    expect(await restore(file)).toMatchObject({ schema: true, warnings: [] });

    expect(await versionsOf(target)).toEqual(await versionsOf(source));
    await expectAnswersOfThen(target);
    expect(await trailOf(target)).toEqual([
      ...(await trailOf(source)),
      expect.objectContaining({ type: 'KeyCreated', about: [`api_key:${key.id}`] }),
      expect.objectContaining({ type: 'SchemaChanged', keyId: 'platform', source: 'restore' }),
    ]);
    const keysOf = async (server: RunningServer) =>
      (await new TestTenant('', server).call('/v1/keys/list')).keys.filter(({ id }) => id !== key.id);
    expect(await keysOf(target)).toEqual(await keysOf(source));
  });

  test('a later backup still brings its dismissal of a system admin, though the trail here has gone its own way', async () => {
    await school.given(
      cmd('AppointSystemAdmin', { systemAdmin: 'ops' }),
      cmd('DismissSystemAdmin', { systemAdmin: 'root' }),
    );
    await apply(
      notes('reader + writer').replace('permission', '/** status: a draft */\n  relation draft: user:*\n  $&'),
    );
    await apply(WITH_DRAFTS);
    await source.cli(['backup', file, '--force']);
    expect(await restore(file)).toMatchObject({ warnings: [] });

    expect(await new TestTenant('', target).subjects('platform:main', 'create_tenant')).toEqual(['system_admin:ops']);
    expect(await versionsOf(target)).toEqual(await versionsOf(source));
    const [theirs, ours] = [await trailOf(source), await trailOf(target)];
    expect(ours.slice(0, theirs.length)).toEqual(theirs);
    expect(ours.slice(theirs.length).map(({ type }) => type)).toEqual(['KeyCreated', 'SchemaChanged']);
    await eventually(async () => expect((await target.cli(['verify'])).code).toBe(0));
  });

  test('a tenant that comes from under other schemas is not answered under the wrong one', async () => {
    await new TestTenant(undefined!, target).call('/v1/schema/apply', {
      extension: `${WITH_DRAFTS}\ndefinition memo {}`,
      acceptWarnings: true,
    });
    await apply(`${WITH_DRAFTS}\ndefinition letter {}`);
    const moved = await TestTenant.create(source);
    const { key } = await moved.call('/v1/keys/create', { scopes: ['check'] });
    const before = await now();
    await source.cli(['backup', file, '--force', '-t', moved.id]);
    expect((await restore(file, '--keep-schema')).warnings).toContainEqual(expect.stringContaining('--schema-then'));

    const ask = async (when: string, schemaThen: boolean) => {
      const question = { subject: 'user:admin', permission: 'administer', resource: moved.ref, at: when, schemaThen };
      const { allowed, error } = await new TestTenant(moved.id, target).send('/v1/history/check', question);
      return error?.code ?? allowed;
    };
    expect([await ask(before, true), await ask(before, false), await ask(await now(), true)]).toEqual([
      'FAILED_PRECONDITION',
      true,
      true,
    ]);
    await expectAnswersOfThen(target);
    expect((await trailOf(target)).at(-1)).toMatchObject({
      type: 'KeyCreated',
      source: 'restore',
      data: { id: key.id },
    });
  });
}
