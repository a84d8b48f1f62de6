import { cmd, register, TestTenant } from '../support/tenant.js';
import { tabPerTest } from './tab.js';

const tab = tabPerTest();
const inDays = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString();
const students = Array.from({ length: 55 }, (_, index) => `s${index + 10}`);
const role = (user: string, terms = {}) =>
  cmd('AssignCourseRole', { course: 'latin', role: 'participant', to: `user:${user}`, ...terms });

let tenant: TestTenant;
beforeAll(async () => {
  tenant = await TestTenant.create();
  const commands = [
    ...register('ada', 'ben', 'cleo', 'dev', 'eve', 'olga', ...students),
    cmd('CreateUnit', { unit: 'arts' }),
    cmd('CreateGroup', { group: '7a' }),
    ...['latin', ...students].map((course) => cmd('CreateCourse', { course, unit: 'arts' })),
    cmd('ChangeCourseStatus', { course: 'latin', status: 'published' }),
    role('olga', { role: 'owner' }),
    role('ada', { role: 'coach', claim: 'e17', startsAt: inDays(40), endsAt: inDays(80) }),
    cmd('AssignCourseRole', { course: 'latin', role: 'participant', to: 'group:7a' }),
    cmd('AddGroupMember', { group: '7a', user: 'ada', endsAt: inDays(20) }),
    cmd('AddGroupMember', { group: '7a', user: 'cleo' }),
    ...['ben', 'cleo', 'dev', ...students].map((user) => role(user)),
    cmd('DeactivateUser', { user: 'dev' }),
    cmd('DeactivateUser', { user: 'ada', startsAt: inDays(90) }),
  ];
  await tenant.call('/v1/commands', { source: 'roster:sis', commands });
});
afterAll(() => tenant.delete());

const open = async (about: string, ...scopes: string[]) =>
  tab.open('object', { tenant: tenant.id, about, key: (await tenant.call('/v1/keys/create', { scopes })).secret });
const region = (name: string) => tab.page.getByRole('region', { name, exact: true });
const row = (name: RegExp) => tab.page.getByRole('row', { name });
const dialog = () => tab.page.getByRole('dialog');
const lastEvent = async () => (await tenant.call('/v1/events', { newestFirst: true, pageSize: 1 })).events[0];

test("a person's page has their grants with dates, source and group, and a check key can change none", async () => {
  await open('user:ada', 'check');
  await tab.sees('3 grants in all');
  expect(await tab.texts(region('Grants').locator('tbody tr'))).toEqual([
    'Their own',
    expect.stringMatching(/^coach of course:latin Pending From .+ until .+ source roster:sis, claim e17$/),
    expect.stringMatching(/^member of group:7a Active Until .+ source roster:sis$/),
    expect.stringMatching(/^Through group:7a a member until /),
    'participant of course:latin Active No dates, source roster:sis',
  ]);
  expect(await tab.texts(region('Scheduled').getByRole('listitem'))).toEqual([
    expect.stringMatching(/Deactivate ada$/),
  ]);
  expect(await tab.texts(tab.page.locator('main').getByRole('button'))).toEqual(['Copy link']);
  expect(await region('History').count()).toBe(0);

  const [coach, member, shared] = await Promise.all(
    (await tab.page.locator('.bar').all()).map((it) => it.boundingBox()),
  );
  const now = (await tab.page.locator('.now').first().boundingBox())!.x;
  const end = ({ x, width }) => x + width;
  expect([end(member), coach!.x, end(coach)].map((x) => Math.round((80 * (x - now)) / (end(coach) - now)))).toEqual([
    20, 40, 80,
  ]);
  expect(end(shared)).toBe(end(member));
  await tab.expectAccessible();
});

test("a resource's members come by role and a page at a time, and one can be found among many", async () => {
  await open('course:latin', 'admin');
  await row(/^participant 59 in force/).waitFor();
  await row(/^user:ada Pending/).waitFor();
  await row(/^user:dev Deactivated/).waitFor();
  expect(await row(/^user:s26/).count()).toBe(0);
  await tab.click('button', 'Show more in force');
  await row(/^user:s45/).waitFor();
  await tab.field('Find a member').fill('s64');
  await tab.page.keyboard.press('Enter');
  await row(/^user:s64 as participant Active/).waitFor();

  await tab.open('browse', { tenant: tenant.id, type: 'unit' });
  await tab.page.getByRole('treeitem', { name: 'Show more', exact: true }).press('Enter');
  await tab.page.getByRole('treeitem', { name: /^course:s64/ }).waitFor();
});

test('a grant is suspended, resumed and ended, each only once it is confirmed', async () => {
  const views = () => tenant.allowed('user:ben', 'view', 'course:latin');
  const change = (verb: string) => tab.click('button', `${verb} participant of course:latin for user:ben`);
  await open('user:ben', 'check', 'sync');
  await change('Suspend');
  await tab.sees('Suspend ben as a participant of latin?');
  await tab.page.keyboard.press('Enter');
  await dialog().waitFor({ state: 'detached' });
  expect(await tab.page.locator(':focus').innerText()).toBe('Suspend');
  expect(await views()).toBe(true);

  await change('Suspend');
  await tab.click('button', 'Suspend');
  await row(/Suspended/).waitFor();
  expect([await views(), await lastEvent()]).toMatchObject([
    false,
    { type: 'GrantSuspended', source: 'console', actor: '' },
  ]);
  await change('Resume');
  await tab.click('button', 'Resume');
  await row(/Active/).waitFor();
  expect(await views()).toBe(true);

  await change('End');
  await tab.sees('The source roster:sis will grant it again');
  await tab.expectAccessible();
  await tab.click('button', 'End the grant');
  await tab.sees('No role has been given to them');
  expect([await views(), await lastEvent()]).toMatchObject([false, { source: 'console' }]);
});

test("ending a person's own grant says that their group still gives the role, which is not ended from here", async () => {
  await open('user:cleo', 'admin');
  await tab.click('button', 'End participant of course:latin for user:cleo');
  await tab.click('button', 'End the grant');
  await tab.sees(/They still hold this role in another way.*group:7a/);
  await row(/^Through group:7a/).waitFor();
  expect(await tab.page.getByRole('button', { name: /for group:7a$/ }).count()).toBe(0);
});

test('a command key grants in the name of a user who may, and a lost answer does not grant twice', async () => {
  await open('user:eve', 'check', 'command');
  await tab.click('button', 'Grant a role');
  await tab.page.keyboard.type('course:latn');
  await tab.field('Role').selectOption('coach');
  await tab.click('button', 'Review');
  await tab.sees('course:latn does not exist');
  await tab.expectAccessible();
  await tab.field('On').fill('course:latin');
  await tab.field('Ends (optional)').fill('2001-01-01T00:00');
  await tab.click('button', 'Review');
  await tab.sees('The end must be in the future');
  await tab.field('Ends (optional)').fill('2999-07-01T12:00');
  await tab.click('button', 'Review');
  await tab.sees(/^Make eve a coach of latin until .*2999/);

  tab.expectedFailure = /403|ERR_FAILED/;
  await tab.field('Acting as').fill('user:eve');
  await tab.page.keyboard.press('Enter');
  await tab.sees(/Nothing was changed.*manage_members/);
  await tab.page.route('**/v1/commands', (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await tab.field('Acting as').fill('olga');
  await tab.page.keyboard.press('Enter');
  await tab.sees('It is not known whether this was done');
  const recorded = await lastEvent();
  await tab.click('button', 'Grant');
  await row(/^coach of course:latin Active Until .*2999.* source console/).waitFor();
  expect(await tab.page.locator(':focus').innerText()).toMatch(/^Made eve a coach of latin until [^.]+\.\s*$/);
  expect(await lastEvent()).toEqual(recorded);
  const endsAt = await tab.page.evaluate(() => new Date('2999-07-01T12:00').toISOString());
  expect(recorded).toMatchObject({ actor: 'user:olga', source: 'console', data: { endsAt } });
});
