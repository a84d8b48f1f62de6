import { policy } from '#libs/policy/bundled';
import { Pseudonymizer, pseudonymOf } from '#libs/policy/domain';
import { bundledSchema, composeExtension, typesOf } from '#libs/store/schema';
import { day, idOf, TimedLog } from '../grants/timed-log.js';
import { recounted, relationshipsOf, remnants, replayed, tallied, tuplesOf } from '../properties/invariants.js';
import { seeds } from '../properties/runs.js';
import { sampleHistory } from '../support/histories.js';
import { MemoryLog } from '../support/memory-log.js';
import { add, boardTypes, create } from '../support/notice-boards.js';
import { cmd, register } from '../support/tenant.js';
import { EXTENSION } from './leaver.js';

const merge = cmd('MergeUsers', { user: 'dup', into: 'ada' });
const seat = (user: string) => ({ course: 'c', role: 'coach', to: `user:${user}` });
const coach = (user: string, terms = {}) => cmd('AssignCourseRole', { ...seat(user), ...terms });
const suspend = (user: string) => cmd('SuspendGrant', { grant: idOf('course_role', seat(user)) });
const teach = (user: string, role: string, terms = {}) =>
  cmd('AssignTeacherRole', { module: 'm', user, role, ...terms });
const baseRole = (user: string, role: string) => cmd('SetBaseRole', { user, role });
const enrol = (user: string) => cmd('EnrollStudent', { module: 'm', user });
const admin = (user: string) => cmd('AssignTenantRole', { user, role: 'tenant_admin' });

const school = (...commands: object[]) =>
  TimedLog.create(
    register('ada', 'dup'),
    cmd('CreateCourse', { course: 'c' }),
    cmd('CreateModule', { module: 'm' }),
    ['aide', 'lead'].map((role) => cmd('DefineTeacherRole', { role, permissions: [] })),
    commands,
  );

const dataOf = (log: MemoryLog, name: string) => log.all(name).map(({ data }) => data);
const kindsAbout = async (log: MemoryLog, user: string) => (await log.find(`user:${user}`)).map(({ name }) => name);
const coaches = (log: MemoryLog) => dataOf(log, 'course_role').map(({ to }) => to);
const claims = (log: MemoryLog) =>
  dataOf(log, 'claim').map((it) => [it.to, it.source, it.claim, it.startsAt, it.endsAt].join(' ').trimEnd());

describe('EndAllGrants', () => {
  it('ends active, pending and suspended grants, and leaves the user and what is about them', async () => {
    const log = await school(
      coach('dup'),
      suspend('dup'),
      coach('ada'),
      baseRole('dup', 'teacher'),
      teach('dup', 'aide', { startsAt: day(5) }),
      cmd('EnrollStudent', { module: 'm', user: 'dup', endsAt: day(9) }),
      cmd('CreateQualityRecord', { kind: 'report', id: 'r', about: 'dup' }),
    );
    expect((await log.send(cmd('EndAllGrants', { user: 'dup' })))[0]).toBe('AllGrantsEnded');
    expect(await kindsAbout(log, 'dup')).toEqual(['base_role', 'quality_record']);
    expect([coaches(log), log.facts.get('user:dup')!.data.active]).toEqual([['user:ada'], true]);
    expect(await log.send(cmd('EndAllGrants', { user: 'dup' }))).toEqual([]);
  });

  it('ends own relations to the user, and not those that others hold on them', async () => {
    const log = await school();
    log.types = boardTypes();
    await log.send([add('course:c', 'scribe', 'user:dup'), add('user:dup', 'mentor', 'user:ada')]);
    await log.send(cmd('EndAllGrants', { user: 'dup' }));
    expect(dataOf(log, 'own_relation')).toMatchObject([{ relation: 'mentor' }]);
  });
});

describe('MergeUsers', () => {
  it('moves claims with their sources and dates, and they go on starting and ending', async () => {
    const log = await school();
    await log.send(coach('dup'), { source: 'sis' });
    await log.send(coach('dup', { claim: 'k', startsAt: day(3), endsAt: day(6) }), { source: 'hr' });
    await log.send(merge);
    expect(claims(log).sort()).toEqual([`user:ada hr k ${day(3)} ${day(6)}`, 'user:ada sis']);
    expect(await log.jumpTo(day(7))).toEqual(['3 ClaimStarted', '6 ClaimEnded']);
  });

  it('keeps the source of a grant that has only its plain claim', async () => {
    const log = await school();
    await log.send(coach('dup'), { source: 'sis' });
    await log.send(merge, { source: 'desk' });
    expect(claims(log)).toEqual(['user:ada sis']);
  });

  it.each([
    ['the longer one', { endsAt: day(2) }, { endsAt: day(8) }, [`user:ada    ${day(8)}`]],
    ['the longer one', { endsAt: day(8) }, { endsAt: day(2) }, [`user:ada    ${day(8)}`]],
    ['both as one', { endsAt: day(4) }, { startsAt: day(4), endsAt: day(8) }, [`user:ada    ${day(8)}`]],
    [
      'both, with their gap',
      { endsAt: day(2) },
      { startsAt: day(5) },
      [`user:ada    ${day(2)}`, `user:ada  merged-1 ${day(5)}`],
    ],
  ])('of two claims with one name leaves %s', async (_, own, gained, expected) => {
    const log = await school(coach('ada', own), coach('dup', gained), merge);
    expect(claims(log)).toEqual(expected);
  });

  it.each([
    ['a suspended grant arrives suspended', [coach('dup'), suspend('dup')], []],
    ['a suspended grant stays so', [coach('ada'), suspend('ada'), coach('dup')], []],
    ['an active grant stays so', [coach('ada'), coach('dup'), suspend('dup')], ['user:ada']],
  ])('%s', async (_, commands, expected) => {
    const log = await school(...commands, merge);
    expect(coaches(log)).toEqual(expected);
    await log.send(cmd('ResumeGrant', { grant: idOf('course_role', seat('ada')) }));
    expect(coaches(log)).toEqual(['user:ada']);
  });

  it('does not let a suspended claim prolong an active grant', async () => {
    const log = await school(coach('ada', { endsAt: day(2) }), coach('dup', { claim: 'k' }), suspend('dup'), merge);
    await log.jumpTo(day(3));
    expect(coaches(log)).toEqual([]);
  });

  it.each([
    ['student', 'teacher', 'teacher'],
    ['admin', 'teacher', 'admin'],
    ['teacher', 'admin', 'admin'],
  ])('gives a %s merged with a %s the base role %s', async (own, gained, role) => {
    const log = await school(baseRole('ada', own), baseRole('dup', gained), merge);
    expect(dataOf(log, 'base_role')).toEqual([{ user: 'ada', role }]);
  });

  it.each([
    [[], [teach('dup', 'aide')], 'aide', 'aide'],
    [[teach('ada', 'lead')], [teach('dup', 'aide')], 'lead', 'lead'],
    [[teach('ada', 'lead')], [teach('dup', 'aide', { startsAt: day(2) })], 'lead', 'lead'],
    [[teach('ada', 'lead', { startsAt: day(2) })], [teach('dup', 'aide')], 'aide', 'lead'],
    [[], [teach('dup', 'aide'), teach('dup', 'lead', { startsAt: day(2) })], 'aide', 'lead'],
  ])('keeps the own teacher role: %j and %j', async (own, gained, now, later) => {
    const log = await school(baseRole('ada', 'teacher'), baseRole('dup', 'teacher'), ...own, ...gained, merge);
    expect(dataOf(log, 'module_teacher')).toMatchObject([{ user: 'ada', role: now }]);
    await log.jumpTo(day(3));
    expect(dataOf(log, 'module_teacher')).toMatchObject([{ user: 'ada', role: later }]);
  });

  it('moves quality records, leaves the user deactivated and empty, and changes nothing a second time', async () => {
    const log = await school(
      cmd('CreateQualityRecord', { kind: 'report', id: 'r', about: 'dup' }),
      cmd('DeactivateUser', { user: 'dup', startsAt: day(4) }),
      coach('dup'),
      merge,
    );
    expect(dataOf(log, 'quality_record')).toMatchObject([{ about: 'ada' }]);
    expect([await kindsAbout(log, 'dup'), log.facts.get('user:dup')!.data.active]).toEqual([[], false]);
    expect(await log.send(merge)).toEqual([]);
  });

  it.each([[[]], [[enrol('ada')]]])(
    "moves what an author's types hold on an enrollment, to a user with %j",
    async (own) => {
      const log = await school(enrol('dup'), ...own);
      log.types = typesOf(composeExtension(EXTENSION, bundledSchema()).model);
      await log.send([create('essay:1', 'module_student:m/dup'), add('module_student:m/dup', 'reader', 'user:admin')]);
      await log.send(merge);
      expect([...dataOf(log, 'resource'), ...dataOf(log, 'own_relation')]).toMatchObject([
        { resource: 'essay:1', parent: 'module_student:m/ada' },
        { resource: 'module_student:m/ada', to: 'user:admin' },
      ]);
    },
  );

  it('refuses one user twice, and one who does not exist', async () => {
    const log = await school();
    await expect(log.send({ ...merge, into: 'dup' })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    await expect(log.send({ ...merge, into: 'zed' })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });
});

describe('the rules that protect admins', () => {
  const all = (user: string) => ['EndAllGrants', 'EraseUser'].map((type) => cmd(type, { user }));

  it.each([...all('admin'), cmd('MergeUsers', { user: 'admin', into: 'dup' })])(
    'refuse $type of the last one',
    async (command) => {
      const timed = { ...admin('ada'), endsAt: day(9) };
      const log = await school(timed, cmd('DeactivateUser', { user: 'dup' }));
      await expect(log.send(command)).rejects.toThrow('is the last active tenant_admin');
    },
  );

  it.each([...all('dup'), merge])('refuse $type of the actor', async (command) => {
    const log = await school(admin('dup'));
    await expect(log.send(command, { actor: 'user:dup' })).rejects.toThrow('is the actor');
    expect(await log.send(command, { actor: 'user:admin' })).toContain('TenantRoleUnassigned');
  });

  it('let the last one be merged into an active user', async () => {
    const log = await school(cmd('MergeUsers', { user: 'admin', into: 'ada' }));
    expect(dataOf(log, 'tenant_role')).toEqual([{ user: 'ada', role: 'tenant_admin' }]);
  });
});

test("EraseUser ends what an author's types hold on the user and under them", async () => {
  const log = await school();
  log.types = boardTypes();
  await log.send([create('board:diary', 'person:dup'), create('note:n', 'board:diary')]);
  await log.send([add('user:dup', 'mentor', 'user:ada'), cmd('DeactivateUser', { user: 'dup', startsAt: day(4) })]);
  await log.send(cmd('EraseUser', { user: 'dup' }));
  expect(JSON.stringify([...log.facts])).not.toMatch(/dup|diary/);
});

// The user `a` has the id of a thing of every other type, and `é/%` needs escaping.
describe.each(seeds(2).flatMap((seed) => ['a', 'é/%'].map((user) => ({ seed, user }))))(
  'after random history $seed, the user $user',
  ({ seed, user }) => {
    async function after(command: object): Promise<{ log: MemoryLog; before: string[] }> {
      const { log } = await sampleHistory(seed, 't', { length: 250 });
      await log.execute(register('keeper', 'heir', user), admin('keeper'));
      const before = lines(log);
      await log.execute(command);
      expect(tallied(log)).toEqual(recounted(log));
      expect(remnants(log, relationshipsOf(log))).toEqual([]);
      expect([...replayed('t', log.events)].sort()).toEqual(tuplesOf(log).sort());
      return { log, before };
    }
    const lines = (log: MemoryLog) =>
      relationshipsOf(log)
        .filter(({ wildcard }) => !wildcard)
        .map(({ resource, relation, subject }) => `${resource} ${relation} ${subject}`);

    it('is merged into a new user, who then stands wherever they stood', async () => {
      const { log, before } = await after(cmd('MergeUsers', { user, into: 'heir' }));
      const held = (all: string[], id: string) =>
        all
          .filter((it) => it.endsWith(` user:${id}`) && !/^(person|enrollment):| deactivated /.test(it))
          .map((it) => it.slice(0, it.lastIndexOf(' ')))
          .sort();
      expect(held(before, user).length).toBeGreaterThan(2);
      expect(held(lines(log), 'heir')).toEqual(held(before, user));
      expect(await kindsAbout(log, user)).toEqual([]);
    });

    it('is erased, and the rewritten log leads to the same facts without naming them', async () => {
      const { log } = await after(cmd('EraseUser', { user }));
      const pseudonymizer = new Pseudonymizer(policy, user, pseudonymOf({ batch: 'b', position: 1 }));
      const isAbout = (event) => policy.mentionsOf(event).includes(`user:${user}`);
      const rewritten = new MemoryLog('t');
      rewritten.append(log.events.map((event) => (isAbout(event) ? pseudonymizer.rewrite(event) : event)));
      expect(Object.fromEntries(rewritten.facts)).toEqual(Object.fromEntries(log.facts));
      expect([...replayed('t', rewritten.events)].sort()).toEqual(tuplesOf(log).sort());
      const ends = rewritten.events
        .flatMap((event) => policy.relationshipsOf(event, 't').after)
        .flatMap(({ resource, subject }) => [resource, subject]);
      const names = (end: string) =>
        [`user:${user}`, `person:${user}`].includes(end) ||
        (/^(enrollment|module_student):/.test(end) && decodeURIComponent(end.split('/')[1]!) === user);
      expect(ends.filter(names)).toEqual([]);
    });
  },
);
