import { cmd, register, TestTenant } from '../support/tenant.js';
import { tabPerTest } from './tab.js';

const tab = tabPerTest();
const demo = new TestTenant('demo');

/** Each row's heading, with the accessible names or texts of some of its links. */
const rows = (links: string) =>
  tab.page
    .locator('tbody tr')
    .evaluateAll(
      (all, links) =>
        all.map((row) => [
          row.querySelector('th')!.textContent,
          [...row.querySelectorAll(links)].map((link) => (link.ariaLabel ?? link.textContent).split(' ').at(-1)).sort(),
        ]),
      links,
    );

test("a resource's matrix agrees with ListPermissions, and the keys lead from a cell to its reason", async () => {
  await tab.open('access', { about: 'course:algebra' });
  await tab.sees('6 subjects in all');
  const expected = ['ada', 'ben', 'carlos', 'cleo', 'olga', 'priya'].map(async (user) => [
    `user:${user}`,
    await demo.permissions(`user:${user}`, 'course:algebra'),
  ]);
  expect(await rows('[aria-label*=" holds "]')).toEqual(await Promise.all(expected));
  await tab.expectAccessible();

  await tab.page.getByRole('button', { name: 'Export CSV' }).focus();
  for (const key of ['Tab', 'ArrowDown', 'ArrowDown', 'ArrowRight', 'Enter']) await tab.page.keyboard.press(key);
  await tab.sees(/^Denied$/);
  expect(tab.page.url()).toContain('subject=user:carlos&permission=edit&resource=course:algebra');
});

test("a user's page lists what they reach in every area", async () => {
  await tab.open('access');
  await tab.field('Resource or user').fill('ada');
  await tab.page.keyboard.press('Enter');
  await tab.sees(/resources in all/);
  const reach = Object.fromEntries(await rows('td a'));
  expect(reach).toMatchObject({
    'course:algebra': ['view'],
    'module:calculus': ['enter_student_pages'],
    'lesson:exits': ['track_progress', 'view'],
  });
  expect(Object.keys(reach)).not.toContain('course:topology');
  await tab.expectAccessible();

  await tab.page.setViewportSize({ width: 375, height: 700 });
  const heading = await tab.page.getByRole('rowheader', { name: 'course:algebra' }).boundingBox();
  expect(heading!.width).toBeGreaterThan(300);
});

test('what nobody holds, and what is no type, are told apart', async () => {
  await tab.open('access', { about: 'lesson:nothing' });
  await tab.sees(/^Nobody$/);
  await tab.sees('lesson:nothing does not exist');
  await tab.open('access', { about: 'user:dev' });
  await tab.sees('user:dev is deactivated');
  await tab.open('access', { about: 'lessen:exits' });
  await tab.sees('Its type must be one of');
});

describe('more holders than a page of a lookup', () => {
  const users = Array.from({ length: 1005 }, (_, index) => `s${String(index).padStart(4, '0')}`);
  let tenant: TestTenant;
  beforeAll(async () => {
    tenant = await TestTenant.create();
    await tenant.given(register(...users.slice(0, 1000)));
    await tenant.given(
      register(...users.slice(1000)),
      cmd('CreateCourse', { course: 'c' }),
      cmd('SetCourseAccess', { course: 'c', open: true, guests: false, clearances: [] }),
      cmd('ChangeCourseStatus', { course: 'c', status: 'published' }),
    );
  });
  afterAll(() => tenant.delete());

  test('are shown a hundred at a time and exported whole, or not at all', async () => {
    await tab.open('access', { tenant: tenant.id, about: 'course:c' });
    await tab.sees('Showing 100 subjects. There are more');
    await tab.click('button', 'Show more');
    await tab.sees('Showing 200 subjects');

    const [head, ...lines] = (await tab.exportCsv()).trimEnd().split('\r\n');
    expect(head).toBe('\uFEFF"tenant","subject","permission","resource","as_of"');
    expect(lines.map((line) => JSON.parse(`[${line}]`).slice(0, 4))).toEqual(
      ['admin', ...users].map((user) => [tenant.id, `user:${user}`, 'view', 'course:c']),
    );
    await tab.sees('Exported all 1,006 grants');

    tab.expectedFailure = /ERR_FAILED/;
    tab.page.on('download', () => tab.problems.push('a partial file was saved'));
    await tab.page.route('**/v1/lookup/subjects', (route) =>
      route.request().postDataJSON().pageToken ? route.abort() : route.continue(),
    );
    await tab.click('button', 'Export CSV');
    await tab.sees('No file was saved');
  });
});
