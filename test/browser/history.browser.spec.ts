import { cmd, register, TestTenant } from '../support/tenant.js';
import { tabPerTest } from './tab.js';

const tab = tabPerTest();
const events = () => tab.page.getByRole('list', { name: 'Events, newest first' }).getByRole('listitem');

let tenant: TestTenant;
beforeAll(async () => {
  tenant = await TestTenant.create();
  const role = (role: string, user: string) => cmd('AssignCourseRole', { course: 'c', role, to: `user:${user}` });
  await tenant.given(
    register('ada', 'olga'),
    cmd('CreateCourse', { course: 'c' }),
    role('owner', 'olga'),
    role('participant', 'ada'),
  );
  await tenant.given(cmd('ChangeCourseStatus', { course: 'c', status: 'published' }));
  await tenant.as('user:olga', cmd('ChangeCourseStatus', { course: 'c', status: 'review' }));
});
afterAll(() => tenant.delete());

test('a denial leads to the event that caused it, and to the answer before that', async () => {
  await tab.open('ask', { tenant: tenant.id, subject: 'user:ada', permission: 'view', resource: 'course:c' });
  await tab.click('link', 'Was it different before?');
  await tab.sees('5 events in all');
  expect((await tab.texts(events()))[0]).toContain('olga changed the course c from published to review');
  await events().first().getByText('Raw event').click();
  expect(JSON.parse(await events().first().locator('pre').innerText())).toMatchObject({
    type: 'CourseStatusChanged',
    previous: { status: 'published' },
  });

  await events().nth(1).getByRole('link', { name: 'Ask then' }).click();
  const verdicts = await tab.texts(tab.page.getByRole('group', { name: /^(Then|Now)$/ }));
  expect(verdicts).toEqual([
    expect.stringMatching(/^Then Allowed After event \d+.*user:ada is a participant/),
    expect.stringMatching(/^Now Denied The answer has changed/),
  ]);
  await tab.expectAccessible();

  await events().nth(1).getByRole('link', { name: 'Access then' }).click();
  await tab.sees('2 subjects in all');
  expect(await tab.texts(tab.page.getByRole('rowheader'))).toEqual(['user:ada', 'user:olga']);
});

test('a day is a moment, and what is no moment is refused with the way out', async () => {
  const question = { subject: 'user:olga', permission: 'view', resource: 'course:c' };
  await tab.open('history', { tenant: tenant.id, ...question, at: '2001-01-01' });
  await tab.sees('Before the first event');
  tab.expectedFailure = /400/;
  await tab.field('As of').fill('last Tuesday');
  await tab.click('button', 'Compare');
  expect(await tab.texts(tab.page.getByRole('alert'))).toEqual([expect.stringMatching(/last Tuesday.*\d{4}-\d\d/)]);
});

test("the tenant's timeline is paged, and narrows to one user", async () => {
  await tab.open('history');
  await tab.sees('Showing 50 events. There are older ones.');
  await tab.click('button', 'Show more');
  await events().nth(50).waitFor();
  await tab.field('Events about').fill('dev');
  await tab.click('button', 'Show events');
  await tab.sees(/^\d events in all/);
  expect((await tab.texts(events()))[0]).toContain('The source demo deactivated dev');
  await tab.open('history', { about: 'user:nobody' });
  await tab.sees('No events');
});
