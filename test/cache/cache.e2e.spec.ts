import fc from 'fast-check';
import { eventually } from '../support/eventually.js';
import { batchesOf, historyOf, plans } from '../support/histories.js';
import { launch } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';
import { answers, decisionsFromCache, WATCHED, watchlistOf } from './watchlist.js';

let cached, uncached;

beforeAll(async () => {
  [cached, uncached] = await Promise.all([launch(), launch({ env: { HALLPASS_CACHE_SIZE: '0' } })]);
});
afterAll(() => Promise.all([cached.stop(), uncached.stop()]));

test.each(Object.keys(WATCHED))('%s: after any write, remembered answers equal new ones', async (area) => {
  let flips = 0;
  const agree = async (plan) => {
    const ours = await TestTenant.create(cached);
    const twin = new TestTenant(ours.id, uncached);
    await twin.given(cmd('CreateTenant', { admin: 'admin' }));
    const checks = watchlistOf(area, ours.id);
    let before: string[] = [];
    for (const batch of batchesOf((await historyOf(plan, ours.id)).commands, 1, 4)) {
      await Promise.all([ours.given(batch), twin.given(batch)]);
      const [remembered, fresh] = await Promise.all([answers(ours, checks), answers(twin, checks)]);
      expect(remembered).toEqual(fresh);
      flips += before.filter((line, index) => line !== fresh[index]).length;
      before = fresh;
    }
    expect(await decisionsFromCache(twin)).toBe(0);
    await Promise.all([ours.delete(), twin.delete()]);
  };
  const histories = plans({ length: 60, areas: [area] }).filter((plan) => plan.length > 50);
  await fc.assert(fc.asyncProperty(histories, agree), { seed: 11, numRuns: 1, endOnFailure: true });
  expect(flips).toBeGreaterThan(0);
});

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
    const before = await decisionsFromCache(tenant);
    const allowed = await tenant.allowed(`user:${user}`, 'view', `section:${section}`);
    return { allowed, remembered: (await decisionsFromCache(tenant)) > before };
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

  test("a tutorial's status reaches its own sections and no others", async () => {
    const visitors = Array.from({ length: 100 }, (_, n) => `visitor${n}`);
    await answers(
      tenant,
      visitors.map((id) => ({ subject: `user:${id}`, permission: 'view', resource: 'section:two' })),
    );
    await tenant.given(cmd('ChangeTutorialStatus', { tutorial: 'one', status: 'draft' }));
    expect(await view('ada', 'one')).toEqual({ allowed: false, remembered: false });
    // The search for the sections goes on behind the checks. Each try uses up one answer from before the change.
    await eventually(async () => expect((await view(visitors.pop()!, 'two')).remembered).toBe(true), 9000);
    expect(await view('bo', 'two')).toEqual({ allowed: true, remembered: true });
    expect(await view('bo', 'one')).toEqual({ allowed: false, remembered: false });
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
