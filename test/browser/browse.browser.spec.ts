import { eventually } from '../support/eventually.js';
import { sharedServer } from '../support/tenant.js';
import { tabPerTest } from './tab.js';

const tab = tabPerTest();
const press = async (...keys: string[]) => {
  for (const key of keys) await tab.page.keyboard.press(key);
};
const results = () => tab.texts(tab.page.getByRole('list', { name: 'Everything' }).getByRole('listitem'));

test('a new user lands on Browse, and finds things by any part of an id in any case', async () => {
  await tab.page.goto(`${sharedServer().url}/console/#/?tenant=demo&key=${sharedServer().key}`);
  await tab.page.getByRole('link', { name: 'People 11' }).waitFor();
  expect(await results()).toContain('user:dev Deactivated');
  await press('/');
  await tab.page.keyboard.type('GEB');
  await eventually(async () => expect(await results()).toEqual(['course:algebra Published in unit:mathematics']));
  await tab.expectAccessible();

  await tab.click('link', 'course:algebra');
  await tab.page.getByRole('heading', { name: 'course:algebra' }).waitFor();
  await tab.page.goBack();
  await eventually(async () => expect(await tab.field('Search').inputValue()).toBe('GEB'));
  await tab.field('Search').fill('user:geb');
  await tab.sees('Nothing matches');
});

test('the fields of Ask suggest in the same way', async () => {
  await tab.open('ask');
  await tab.field('Resource').fill('POLOG');
  await tab.click('option', 'course:topology');
});

test('the folder tree is walked and opened with the keyboard', async () => {
  const item = (name: string) => tab.page.getByRole('treeitem', { name: new RegExp(`^${name}`) });
  const focused = (name: string) => item(name).and(tab.page.locator(':focus')).waitFor();
  await tab.open('browse', { type: 'folder' });
  await item('tutorial:first-week').waitFor();
  await item('tutorial:fire-drill').waitFor();
  await tab.page.getByRole('link', { name: /^Enrollments/ }).focus();
  await press('Tab');
  await focused('folder:onboarding');
  await press('ArrowDown', 'ArrowDown', 'ArrowRight', 'ArrowRight');
  await item('lesson:exits').waitFor();
  await tab.expectAccessible();

  await press('ArrowDown', 'ArrowLeft');
  await focused('tutorial:fire-drill');
  await press('ArrowLeft');
  await item('lesson:exits').waitFor({ state: 'detached' });
  await press('End', 'Enter');
  await tab.page.getByRole('heading', { name: 'tutorial:old-lab-rules' }).waitFor();
});

test('a deactivated user does not look like a typo, and a typo is offered the ids that are like it', async () => {
  await tab.open('object', { about: 'user:dev' });
  await tab.sees('This person is deactivated');
  await tab.page.getByRole('row', { name: /^participant of course:algebra Kept/ }).waitFor();
  await tab.open('object', { about: 'user:Dev' });
  await tab.sees('There is no such user in “demo”');
  await tab.page.getByRole('list', { name: 'Similar ids' }).getByRole('link', { name: 'user:dev' }).waitFor();
  await tab.expectAccessible();
});
