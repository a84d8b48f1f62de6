import { tabPerTest } from './tab.js';

const tab = tabPerTest();
const ask = (subject: string, permission: string, resource: string) =>
  tab.open('ask', { subject, permission, resource });
const containing = (...texts: string[]) => texts.map((text) => expect.stringContaining(text));

test('a question is completed and asked with the keyboard alone, and its shut gate is marked', async () => {
  const { keyboard } = tab.page;
  const complete = async (typed: string, first: string, key: string) => {
    await keyboard.type(typed);
    await tab.page
      .getByRole('option')
      .first()
      .and(tab.page.getByText(first, { exact: true }).locator('..'))
      .waitFor();
    await keyboard.press('ArrowDown');
    await keyboard.press(key);
  };
  await tab.open('ask');
  await tab.sees("Ask about someone's access");
  await tab.page.locator('main:focus').waitFor();
  await keyboard.press('/');
  await complete('ad', 'user:ada', 'Tab');
  await complete('vie', 'view', 'Tab');
  await complete('cou', 'course:', 'Enter');
  await complete('t', 'course:topology', 'Enter');
  await keyboard.press('Enter');

  await tab.sees(/^Denied$/);
  const stops = await tab.path();
  expect(stops).toEqual(containing('user:ada', 'participant', 'Shut gate', 'course:topology'));
  expect(stops[1]).toContain('Course role assigned');
  expect(stops[2]).toMatch(/in review.*published/);
  await tab.sees(/owner of course:topology/);
  await tab.field('Permission').click();
  await tab.page.getByRole('option', { name: 'manage_members' }).waitFor();
  await tab.expectAccessible();
});

test('an allowed check is drawn through everything that grants it, with its warning', async () => {
  await ask('user:olga', 'view', 'tutorial:old-lab-rules');
  await tab.sees('Warning: expired');
  const stops = await tab.path();
  expect(stops.filter((stop) => /^\w+:\S+$/.test(stop))).toEqual([
    'user:olga',
    'unit:mathematics',
    'unit:science',
    'folder:safety',
    'tutorial:old-lab-rules',
  ]);
  expect(stops.join()).not.toContain('Shut gate');
  await tab.expectAccessible();
});

test.each([
  ['user:sam', 'course:algebra', /No path/],
  ['user:dev', 'course:algebra', /Shut gate.*deactivated/],
  ['user:ada', 'course:nothing', /Shut gate.*course:nothing/],
])('%s is shown where the way to %s ends', async (subject, resource, end) => {
  await ask(subject, 'view', resource);
  expect((await tab.path())[1]).toMatch(end);
});

test('going back brings back the question and its answer', async () => {
  await ask('user:ada', 'view', 'course:algebra');
  await tab.sees(/^Allowed$/);
  await tab.field('Subject').fill('sam ');
  await tab.page.keyboard.press('Enter');
  await tab.sees(/^Denied$/);
  expect(await tab.field('Subject').inputValue()).toBe('user:sam');
  await tab.page.goBack();
  await tab.sees(/^Allowed$/);
  expect(await tab.field('Subject').inputValue()).toBe('user:ada');
});

test('a failure says what to do, and takes the last verdict off the screen', async () => {
  tab.expectedFailure = /400|ERR_INTERNET_DISCONNECTED/;
  await ask('user:ada', 'veiw', 'course:algebra');
  expect(await tab.texts(tab.page.getByRole('alert'))).toEqual([expect.stringMatching(/cannot be asked.*veiw.*view/)]);
  await ask('user:ada', 'view', 'course:algebra');
  await tab.sees(/^Allowed$/);

  await tab.page.context().setOffline(true);
  await tab.click('button', 'Ask');
  await tab.sees('Check that the server is running');
  expect(await tab.page.getByText(/^Allowed$/).count()).toBe(0);
  await tab.page.context().setOffline(false);
  await tab.click('button', 'Try again');
  await tab.sees(/^Allowed$/);
});
