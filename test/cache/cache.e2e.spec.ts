import fc from 'fast-check';
import { onServer, PATIENCE_MS } from '../properties/runs.js';
import { eventually } from '../support/eventually.js';
import { batchesOf, historyOf, plans } from '../support/histories.js';
import { launch } from '../support/server.mjs';
import { allMessages } from '../support/streams.js';
import { cmd, register, TestTenant } from '../support/tenant.js';
import { answers, decided, lookups, untilListed, WATCHED, watchlistOf } from './watchlist.js';

let cached, uncached;

beforeAll(async () => {
  [cached, uncached] = await Promise.all([launch(), launch({ env: { HALLPASS_CACHE_SIZE: '0' } })]);
});
afterAll(() => Promise.all([cached.stop(), uncached.stop()]));

let systemAdmins = 0;
/** A new system admin ends every answer in memory and none in the index, which then has to answer. */
const forgetMemory = () =>
  new TestTenant('', cached).given(cmd('AppointSystemAdmin', { systemAdmin: `root${systemAdmins++}` }));

test.each(Object.keys(WATCHED))(
  '%s: after any write, remembered answers equal new ones',
  async (area) => {
    let [flips, timesListed] = [0, 0];
    const agree = async (plan) => {
      const ours = await TestTenant.create(cached);
      const twin = new TestTenant(ours.id, uncached);
      await twin.given(cmd('CreateTenant', { admin: 'admin' }));
      const checks = watchlistOf(area, ours.id);
      const listedBefore = (await decided(ours)).list;
      let before: string[] = [];
      for (const [step, batch] of batchesOf((await historyOf(plan, ours.id)).commands, 1, 4).entries()) {
        await Promise.all([ours.given(batch), twin.given(batch)]);
        if (step % 12 === 11) await untilListed(ours, checks);
        const [remembered, fresh] = await Promise.all([answers(ours, checks), answers(twin, checks)]);
        expect(remembered).toEqual(fresh);
        if (step % 4 === 3 && step >= 11) {
          await forgetMemory();
          expect(await answers(ours, checks)).toEqual(fresh);
        }
        const [listed, found] = await Promise.all([lookups(ours, checks, step), lookups(twin, checks, step)]);
        expect(listed).toEqual(found);
        flips += before.filter((line, index) => line !== fresh[index]).length;
        before = fresh;
      }
      expect(await decided(twin)).toMatchObject({ cache: 0, list: 0 });
      const fromIndex = (await decided(ours)).list - listedBefore;
      expect(fromIndex).toBeGreaterThan(0);
      timesListed += fromIndex / checks.length;
      expect((await allMessages(cached, '/v1/verify', { tenant: ours.id })).at(-1).drift).toMatchObject({ index: 0 });
      await Promise.all([ours.delete(), twin.delete()]);
    };
    const histories = plans({ length: 130, areas: [area] }).filter((plan) => plan.length > 100);
    await fc.assert(fc.asyncProperty(histories, agree), onServer(3));
    expect(flips).toBeGreaterThan(5);
    // Over all histories, because one may delete most of what is asked about.
    expect(timesListed).toBeGreaterThan(3);
  },
  2 * PATIENCE_MS,
);

describe('a write forgets only what it can have changed', () => {
  let tenant: TestTenant;
  const tutorial = (id: string) => [
    cmd('CreateTutorial', { tutorial: id, folder: 'f' }),
    cmd('ChangeTutorialStatus', { tutorial: id, status: 'approved' }),
    cmd('CreateLesson', { lesson: id, tutorial: id }),
    cmd('CreateSection', { section: id, lesson: id }),
    cmd('EnrollInTutorial', { tutorial: id, user: 'ada' }),
    cmd('EnrollInTutorial', { tutorial: id, user: 'bo' }),
  ];
  const view = async (user: string, section: string) => {
    const before = await decided(tenant);
    const allowed = await tenant.allowed(`user:${user}`, 'view', `section:${section}`);
    return { allowed, remembered: (await decided(tenant)).spicedb === before.spicedb };
  };

  beforeEach(async () => {
    tenant = await TestTenant.create(cached);
    const folder = [
      cmd('CreateFolder', { folder: 'f' }),
      cmd('ChangeFolderStatus', { folder: 'f', status: 'approved' }),
    ];
    await tenant.given(register('ada', 'bo'), folder, tutorial('one'), tutorial('two'));
    for (const user of ['ada', 'bo']) for (const section of ['one', 'two']) await view(user, section);
  });
  afterEach(() => tenant.delete());

  test("one user's loss leaves other users' answers", async () => {
    await tenant.given(cmd('DeactivateUser', { user: 'ada' }));
    expect(await view('ada', 'one')).toEqual({ allowed: false, remembered: false });
    expect(await view('bo', 'one')).toEqual({ allowed: true, remembered: true });
  });

  // The search for the sections goes on behind the checks, which wait for it only briefly. Each try uses up one
  // answer from before the change.
  const spares = (user: string) => {
    const sections = Array.from({ length: 50 }, (_, n) => `spare${n}`);
    const checks = sections.map((id) => ({ subject: `user:${user}`, permission: 'view', resource: `section:${id}` }));
    return {
      remember: () => answers(tenant, checks),
      survive: () => eventually(async () => expect((await view(user, sections.pop()!)).remembered).toBe(true), 9000),
    };
  };

  test.each([
    ["a tutorial's status", cmd('ChangeTutorialStatus', { tutorial: 'one', status: 'draft' })],
    ["one user's enrollment", cmd('UnenrollFromTutorial', { tutorial: 'one', user: 'ada' })],
  ])('%s reaches its own sections and no others', async (_, change) => {
    const others = spares('ada');
    await others.remember();
    await tenant.given(change);
    expect(await view('ada', 'one')).toEqual({ allowed: false, remembered: false });
    await others.survive();
    expect(await view('ada', 'two')).toEqual({ allowed: true, remembered: true });
  });

  test("a group's grant, and its end, reach the group's members", async () => {
    const grant = { folder: 'f', to: 'group:g' };
    await tenant.given(
      register('cy'),
      cmd('CreateGroup', { group: 'g' }),
      cmd('AddGroupMember', { group: 'g', user: 'cy' }),
    );
    expect((await view('cy', 'one')).allowed).toBe(false);
    await tenant.given(cmd('AddFolderAdmin', grant));
    expect((await view('cy', 'one')).allowed).toBe(true);
    await tenant.given(cmd('RemoveFolderAdmin', grant));
    expect((await view('cy', 'one')).allowed).toBe(false);
  });

  test('a list of holders answers for everyone but the user whose access has changed since', async () => {
    await tenant.given(register('cy'));
    await untilListed(tenant, [{ permission: 'view', resource: 'lesson:one' }]);
    await tenant.given(
      cmd('UnenrollFromTutorial', { tutorial: 'one', user: 'ada' }),
      cmd('EnrollInTutorial', { tutorial: 'one', user: 'cy' }),
    );
    const before = await decided(tenant);
    // Nobody has asked about the lesson, so no answer on it is in memory.
    const viewsLesson = (user: string) => tenant.allowed(`user:${user}`, 'view', 'lesson:one');
    expect(await viewsLesson('bo')).toBe(true);
    for (const user of ['b', 'bob', 'admin']) expect(await viewsLesson(user)).toBe(false);
    expect((await decided(tenant)).list - before.list).toBe(4);
    expect([await viewsLesson('ada'), await viewsLesson('cy')]).toEqual([false, true]);
    expect((await view('ada', 'one')).allowed).toBe(false);
    expect((await view('cy', 'one')).allowed).toBe(true);
  });

  test("an answer from a list carries the resource's warnings, and only if it is allowed", async () => {
    await tenant.given(cmd('ChangeTutorialStatus', { tutorial: 'one', status: 'expired' }));
    const check = { permission: 'view', resource: 'section:one' };
    await untilListed(tenant, [check]);
    const before = await decided(tenant);
    const checks = ['user:bo', 'user:admin'].map((subject) => ({ ...check, subject }));
    expect((await tenant.call('/v1/check/batch', { checks })).results).toMatchObject([
      { allowed: true, warnings: ['expired'] },
      { allowed: false, warnings: [] },
    ]);
    expect((await decided(tenant)).list - before.list).toBe(2);
  });

  test('a list of users does not answer for guests', async () => {
    await tenant.given(
      cmd('CreateCourse', { course: 'c' }),
      cmd('SetCourseAccess', { course: 'c', open: false, guests: true, clearances: [] }),
      cmd('ChangeCourseStatus', { course: 'c', status: 'published' }),
    );
    await untilListed(tenant, [{ permission: 'view', resource: 'course:c' }]);
    expect(await tenant.allowed('guest:anyone', 'view', 'course:c')).toBe(true);
  });

  test('a change with more dependents than are worth finding forgets their whole type', async () => {
    const lessons = Array.from({ length: 150 }, (_, n) => `l${n}`).flatMap((id) => [
      cmd('CreateLesson', { lesson: id, tutorial: 'one' }),
      cmd('CreateSection', { section: id, lesson: id }),
    ]);
    await tenant.given(lessons);
    const checks = Array.from({ length: 150 }, (_, n) => ({
      subject: 'user:ada',
      permission: 'view',
      resource: `section:l${n}`,
    }));
    const allowed = async () => (await answers(tenant, checks)).filter((line) => line.includes('true')).length;
    expect(await allowed()).toBe(150);
    await tenant.given(cmd('ChangeFolderStatus', { folder: 'f', status: 'archived' }));
    expect(await allowed()).toBe(0);
    expect(await allowed()).toBe(0);
  });
});
