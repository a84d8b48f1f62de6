import { join } from 'node:path';
import { NO_DRIFT, reconcile } from '../operations/support.js';
import { add, create, destroy, move, NOTICE_BOARDS, remove, setFlag, setStatus } from '../support/notice-boards.js';
import { launch, scratchFolder } from '../support/server.mjs';
import { cmd, post, register, TestTenant } from '../support/tenant.js';

const POLLS = `definition poll {
	relation voter: user
	permission vote = voter
}`;

const withStatuses = (admitted: string) => `definition poll {
	relation voter: user
	/** status: the poll is a draft */
	relation draft: ${admitted}
	/** status: the poll is open */
	relation open: ${admitted}
	relation visitor: guest
	permission vote = (voter + visitor) - draft
}`;

/** Runs on a server of its own, since a schema is shared by every tenant. */
export function commandScenarios(stores: () => Record<string, string>) {
  let server: Awaited<ReturnType<typeof launch>>, t: TestTenant;
  const tryApply = async (more: string) =>
    (await post(server, '/v1/schema/apply', { extension: NOTICE_BOARDS + more })).body.error?.message;
  const apply = async (more = '') => expect(await tryApply(more)).toBeUndefined();
  const outcomes = (command: object, ...users: string[]) =>
    Promise.all(users.map((user) => t.outcome(`user:${user}`, command)));
  const DENIED = 'PERMISSION_DENIED';

  beforeAll(async () => {
    server = await launch({ env: stores() });
  });
  afterAll(() => server.stop());
  beforeEach(async () => {
    await apply();
    t = await TestTenant.create(server);
    await t.given(
      register('olga', 'eddie', 'ada'),
      ['c', 'other'].map((course) => cmd('CreateCourse', { course })),
      cmd('AssignCourseRole', { course: 'c', role: 'owner', to: 'user:olga' }),
    );
    await t.as('user:olga', create('board:b', 'course:c'));
    await t.as('user:olga', add('board:b', 'editor', 'user:eddie'));
  });
  afterEach(() => t.delete());

  it('asks an actor for the permission that the schema names, and lets none where it names none', async () => {
    expect(await outcomes(create('board:x', 'course:c'), 'admin', 'eddie', 'olga')).toEqual([DENIED, DENIED, 'OK']);
    expect(await outcomes(create('board:y'), 'olga', 'admin')).toEqual([DENIED, 'OK']);
    expect(await outcomes(add('board:b', 'editor', 'user:ada'), 'eddie', 'olga')).toEqual([DENIED, 'OK']);
    expect(await outcomes(add('board:b', 'banned', 'user:admin'), 'olga', 'eddie')).toEqual([DENIED, 'OK']);
    expect(await outcomes(remove('board:b', 'banned', 'user:admin'), 'olga', 'eddie')).toEqual([DENIED, 'OK']);
    for (const command of [setFlag('board:b', 'public'), setStatus('board:b', 'frozen'), destroy('board:x')])
      expect(await outcomes(command, 'admin', 'eddie', 'olga')).toEqual([DENIED, DENIED, 'OK']);
    for (const command of [create('note:n', 'board:b'), add('course:c', 'scribe', 'user:ada')])
      expect(await outcomes(command, 'admin', 'olga')).toEqual([DENIED, DENIED]);
  });

  it('moves a thing only for an actor who may create it in both places', async () => {
    const owner = (course: string) => ({ course, role: 'owner', to: 'user:olga' });
    expect(await outcomes(move('board:b', 'course:other'), 'olga')).toEqual([DENIED]);
    await t.given(cmd('AssignCourseRole', owner('other')), cmd('UnassignCourseRole', owner('c')));
    expect(await outcomes(move('board:b', 'course:other'), 'olga')).toEqual([DENIED]);
    await t.given(cmd('AssignCourseRole', owner('c')));
    expect(await outcomes(move('board:b', 'course:other'), 'olga')).toEqual(['OK']);
  });

  it('says what is invalid before what is denied, and ends rights with the thing', async () => {
    expect(await t.outcome('user:ada', destroy('board:b'), setFlag('board:b', 'pubilc'))).toBe('INVALID_ARGUMENT');
    const again = [destroy('board:b'), create('board:b', 'course:c'), setFlag('board:b', 'public')];
    expect(await t.outcome('user:olga', again)).toBe(DENIED);
  });

  it('shuts deactivated users out of a permission on a user', async () => {
    await t.given(add('user:ada', 'mentor', 'user:olga'));
    expect(await t.subjects('user:ada', 'advise')).toEqual(['user:olga']);
    await t.given(cmd('DeactivateUser', { user: 'olga' }));
    expect(await t.allowed('user:olga', 'advise', 'user:ada')).toBe(false);
  });

  it('gives existing things their first status, for guests too, before any read under the new schema', async () => {
    await apply(POLLS);
    await t.given(create('poll:p'), add('poll:p', 'voter', 'user:ada'));
    expect(await t.allowed('user:ada', 'vote', 'poll:p')).toBe(true);
    await apply(withStatuses('user:*'));
    expect(await t.allowed('user:ada', 'vote', 'poll:p')).toBe(false);
    await t.given(add('poll:p', 'visitor', 'guest:g'));
    expect(await t.allowed('guest:g', 'vote', 'poll:p')).toBe(true);
    await apply(withStatuses('user:* | guest:*'));
    expect(await t.allowed('guest:g', 'vote', 'poll:p')).toBe(false);
    await t.given(setStatus('poll:p', 'open'));
    expect(await t.subjects('poll:p', 'vote')).toEqual(['guest:*', 'user:ada']);
    expect((await reconcile(server, 'verify', { tenant: t.id })).drift[t.id]).toMatchObject(NO_DRIFT);
  });

  it('keeps a relation or a status that a pending grant or a scheduled change waits for', async () => {
    const startsAt = '2099-01-01T00:00:00Z';
    await apply(withStatuses('user:*'));
    await t.given(create('poll:p'), { ...add('poll:p', 'voter', 'user:ada'), startsAt });
    await t.given({ ...setStatus('poll:p', 'open'), startsAt });
    const without = withStatuses('user:*').replaceAll('voter', 'elector').replace('relation open', 'relation running');
    expect(await tryApply(without)).toMatch(/voter, .* 1 pending or suspended grant[^]*open, .* 1 scheduled change/);
    await t.given(remove('poll:p', 'voter', 'user:ada'), cmd('CancelScheduled', { resource: 'poll:p' }));
    await apply(without);
  });

  it('never both drops a relation and stores a batch that fills it', async () => {
    await apply(POLLS);
    await t.given(create('poll:p'));
    for (let round = 0; round < 4; round++) {
      const vote = ['poll:p', 'voter', 'user:ada'] as const;
      const dropped = tryApply('definition poll {\n permission vote = nil\n}');
      await new Promise((resolve) => setTimeout(resolve, 60 * round));
      const [added, refusal] = [await t.outcome(undefined, add(...vote)), await dropped];
      expect(added).toBe(refusal ? 'OK' : 'INVALID_ARGUMENT');
      if (refusal) await t.given(remove(...vote));
      else await apply(POLLS);
    }
  });

  it('verifies, replays and restores a log that mentions a type which the schema has dropped', async () => {
    await apply(POLLS);
    await t.given(create('poll:p'));
    // More than one write, so that a refill cannot cancel each adding against its removal.
    const voters = Array.from({ length: 300 }, (_, n) => `v${n}`);
    await t.given(
      register(...voters),
      voters.map((user) => add('poll:p', 'voter', `user:${user}`)),
    );
    expect(await tryApply('')).toMatch(/poll/);
    await t.given(destroy('poll:p'), remove('board:b', 'editor', 'user:eddie'));
    await apply();
    expect((await reconcile(server, 'replay', { tenant: t.id })).drift[t.id]).toMatchObject(NO_DRIFT);

    const file = join(scratchFolder(), 'backup.jsonl.gz');
    expect(await server.cli(['backup', file])).toMatchObject({ code: 0 });
    const other = await launch();
    try {
      expect(await other.cli(['restore', file])).toMatchObject({ code: 0 });
      expect(await new TestTenant(t.id, other).subjects('board:b', 'pin')).toEqual(['user:olga']);
      expect((await reconcile(other, 'verify', { tenant: t.id })).drift[t.id]).toMatchObject(NO_DRIFT);
    } finally {
      await other.stop();
    }
  });

  return () => ({ server, t });
}
