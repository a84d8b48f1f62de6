import { HallpassClient } from 'hallpass/client';
import { optionsFor } from '../client/support.js';
import { listed } from '../grants/support.js';
import { NO_DRIFT, reconcile } from '../operations/support.js';
import { cli } from '../support/server.mjs';
import { allMessages } from '../support/streams.js';
import { cmd, register, sharedServer, tenantPerTest, type TestTenant } from '../support/tenant.js';
import { awaitErasure, emit, trailOf } from './leaver.js';

const owner = (course: string, user: string) => cmd('AssignCourseRole', { course, role: 'owner', to: `user:${user}` });

let t: TestTenant;
tenantPerTest((it) =>
  (t = it).given(
    register('ada', 'dup', 'ben'),
    ['x', 'dup'].map((course) => cmd('CreateCourse', { course })),
    [owner('x', 'dup'), owner('dup', 'ben')],
    cmd('CreateQualityRecord', { kind: 'report', id: 'r', about: 'dup' }),
  ),
);

/** With `typed`, the command takes its standard input for a terminal. */
async function hallpass(line: string, typed?: string) {
  const { url, key } = sharedServer();
  const terminal = '--import data:text/javascript,process.stdin.isTTY=true';
  const env = { HALLPASS_URL: url, HALLPASS_API_KEY: key, ...(typed !== undefined && { NODE_OPTIONS: terminal }) };
  const { code, stdout, stderr } = await cli([...line.split(' '), '-t', t.id], { env, input: typed });
  return { code, stdout, stderr, lines: stdout.trimEnd().split('\n') };
}

describe('the command line', () => {
  it('shows a merge, and makes it without asking when there is no terminal', async () => {
    const plan = [
      'Merging "dup" into "ada":',
      '  report:r is about user:ada from now on',
      '  user:ada gains owner on course:x',
      '  user:dup loses owner on course:x',
      '  user:dup is deactivated',
    ];
    expect((await hallpass('merge dup ada --dry-run')).lines).toEqual([...plan, expect.stringContaining('dry run')]);
    expect(await t.subjects('course:x', 'edit')).toEqual(['user:dup']);
    expect(await hallpass('merge dup ada')).toMatchObject({ code: 0, lines: [...plan, 'Merged "dup" into "ada".'] });
    expect(await t.subjects('course:x', 'edit')).toEqual(['user:ada']);
  });

  it('shows an erasure, and returns once the id is gone', async () => {
    expect(JSON.parse((await hallpass('erase dup --dry-run --json')).stdout)).toMatchObject({
      dryRun: true,
      events: 3,
      changes: [{ type: 'loss' }, { type: 'QualityRecordDeleted' }, { type: 'UserErased' }],
    });
    expect(await t.allowed('user:dup', 'edit', 'course:x')).toBe(true);
    const { code, lines } = await hallpass('erase dup --actor user:admin');
    expect([code, lines[1]]).toEqual([0, '  user:dup loses owner on course:x']);
    const trail = await trailOf(t);
    expect(JSON.stringify(trail)).not.toMatch(/user:dup|"(user|about)":"dup"/);
    expect(trail.at(-1)).toMatchObject({
      type: 'UserErased',
      actor: 'user:admin',
      keyId: trail[0].keyId,
      data: { user: expect.stringMatching(/^erased-/), pseudonym: 'true' },
    });
    expect(await t.subjects('course:dup', 'edit')).toEqual(['user:ben']);
    expect(await hallpass('erase dup')).toMatchObject({ code: 2, stderr: expect.stringContaining('does not exist') });
  });

  it('asks on a terminal, and takes only a yes', async () => {
    for (const typed of ['\n', ''])
      expect(await hallpass('erase dup', typed)).toMatchObject({ code: 1, stderr: expect.stringContaining('[y/N]') });
    expect(await t.subjects('course:x', 'edit')).toEqual(['user:dup']);
    expect(await hallpass('merge dup ada', 'y\n')).toMatchObject({ code: 0 });
    expect(await t.subjects('course:x', 'edit')).toEqual(['user:ada']);
  });

  it('exports what is stored about one user, and about no other', async () => {
    await t.as('user:dup', owner('x', 'ada'));
    await t.call('/v1/commands', { idempotencyKey: 'k', commands: register('dup') });
    await emit(t, '1', 'TeamMemberRemoved', { team: 'missing', user: 'dup' });
    await emit(t, '2', 'TeamMemberRemoved', { team: 'dup', user: 'ben' });
    expect(JSON.parse((await hallpass('export-user dup')).stdout)).toMatchObject({
      tenant: t.id,
      user: 'dup',
      grants: [{ role: 'owner', resource: 'course:x' }],
      facts: [{ kind: 'user', data: { active: 'true' } }, { kind: 'course_role' }, { kind: 'quality_record' }],
      events: [{ type: 'UserRegistered' }, { type: 'CourseRoleAssigned' }, {}, { actor: 'user:dup' }],
      deadLetters: [{ eventId: '1' }],
      receipts: [{ key: expect.stringMatching(/^(k|sis\t1)$/) }, { key: expect.stringMatching(/^(k|sis\t1)$/) }],
      inboxRevocations: [{ fact: 'team_member\tmissing\tdup' }],
    });
    expect(await hallpass('export-user zed')).toMatchObject({ code: 2, stdout: '' });
  });
});

test('the client sends all three over gRPC', async () => {
  const client = new HallpassClient(optionsFor(t));
  try {
    await client.execute({ commands: [{ type: 'MergeUsers', user: 'dup', into: 'ada' }] });
    expect(await listed(t, { subject: 'user:ada' })).toEqual(['user:ada owner course:x active']);
    await client.execute({
      commands: [
        { type: 'EndAllGrants', user: 'ada' },
        { type: 'EraseUser', user: 'ben' },
      ],
    });
    expect([await t.subjects('course:x', 'edit'), await t.subjects('course:dup', 'edit')]).toEqual([[], []]);
  } finally {
    client.close();
  }
});

test('the inbox takes all three, and holds what is older and would undo them', async () => {
  const at = (second: number) => ({ time: `2020-01-01T00:00:0${second}Z` });
  const seat = (user: string) => ({ course: 'x', role: 'coach', to: `user:${user}` });
  expect([
    await emit(t, '1', 'CourseRoleUnassigned', seat('ada'), at(3)),
    await emit(t, '2', 'UsersMerged', { user: 'dup', into: 'ada' }, at(2)),
    await emit(t, '3', 'UsersMerged', { user: 'dup', into: 'ada' }, at(4)),
    await emit(t, '4', 'AllGrantsEnded', { user: 'ben' }, at(6)),
    await emit(t, '5', 'CourseRoleAssigned', seat('ben'), at(5)),
    await emit(t, '6', 'UserErased', { user: 'dup' }, at(7)),
  ]).toEqual(['applied', 'dead', 'applied', 'applied', 'dead', 'applied']);
  await awaitErasure(t, 'dup');
  expect(await emit(t, '6', 'UserErased', { user: 'dup' }, at(7))).toBe('duplicate');
  expect((await t.call('/v1/dead-letters/list')).deadLetters).toMatchObject([{ eventId: '5' }]);
  expect([await t.subjects('course:x', 'edit'), await t.subjects('course:dup', 'edit')]).toEqual([['user:ada'], []]);
});

test('an id that is registered again, even in the same batch, is a new user whose events keep it', async () => {
  expect(await t.allowed('user:dup', 'edit', 'course:x')).toBe(true);
  await t.given(cmd('EraseUser', { user: 'dup' }), register('dup'), owner('dup', 'dup'));
  await awaitErasure(t, 'dup');
  expect([await t.allowed('user:dup', 'edit', 'course:x'), await t.allowed('user:dup', 'edit', 'course:dup')]).toEqual([
    false,
    true,
  ]);
  const { events } = await t.call('/v1/events', { filter: { subject: 'user:dup' } });
  expect(events.map(({ type }) => type)).toEqual(['UserRegistered', 'CourseRoleAssigned']);

  await t.given(cmd('EraseUser', { user: 'dup' }), register('dup'), cmd('EraseUser', { user: 'dup' }));
  await awaitErasure(t, 'dup');
  const erasures = (await trailOf(t)).filter(({ type }) => type === 'UserErased');
  expect(new Set(erasures.map(({ data }) => data.user.startsWith('erased-') && data.user)).size).toBe(3);
  expect((await reconcile(t.target, 'verify', { tenant: t.id })).drift[t.id]).toMatchObject(NO_DRIFT);
});

test("what an actor held on an erased person does not pass to the batch's new one", async () => {
  await t.given(
    cmd('CreateTeam', { team: 'desk' }),
    cmd('AddTeamMember', { team: 'desk', user: 'dup' }),
    cmd('AssignManager', { user: 'admin', of: 'team:desk' }),
  );
  const evaluate = cmd('CreateQualityRecord', { kind: 'evaluation', id: 'e', about: 'dup' });
  expect(await t.outcome('user:admin', cmd('EraseUser', { user: 'dup' }), register('dup'), evaluate)).toBe(
    'PERMISSION_DENIED',
  );
  expect(await t.outcome('user:admin', evaluate)).toBe('OK');
});

test('a key that only checks can neither preview, wait nor export', async () => {
  const { secret } = await t.call('/v1/keys/create', { scopes: ['check'] });
  for (const path of ['preview-erasure', 'await-erasure', 'export']) {
    const [{ error }] = await allMessages({ ...t.target, key: secret }, `/v1/people/${path}`, { user: 'dup' });
    expect([path, error.code]).toEqual([path, 'PERMISSION_DENIED']);
  }
});
