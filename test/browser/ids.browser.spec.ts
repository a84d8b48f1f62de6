import { cmd, register, TestTenant } from '../support/tenant.js';
import { tabPerTest } from './tab.js';

const tab = tabPerTest();
const user = '<img src=x onerror=alert(1)>';
const lesson = `"><script>alert(2)</script>;=1+1,&key=x#?%41/名${'w'.repeat(150)}`;
const [subject, resource] = [`user:${user}`, `lesson:${lesson}`];

let tenant: TestTenant;
beforeAll(async () => {
  tenant = await TestTenant.create();
  await tenant.given(
    register(user, `${user} `),
    cmd('CreateFolder', { folder: 'f' }),
    cmd('AddFolderAdmin', { folder: 'f', to: subject }),
    cmd('CreateTutorial', { tutorial: 't', folder: 'f' }),
    cmd('CreateLesson', { lesson, tutorial: 't' }),
  );
});
afterAll(() => tenant.delete());

test('ids that look like HTML, a formula or part of a link stay text everywhere', async () => {
  const expectNoMarkup = async () => expect(await tab.page.locator('main :is(img, script)').count()).toBe(0);
  await tab.open('ask', { tenant: tenant.id, permission: 'view' });
  await tab.field('Subject').fill('<');
  await tab.page.getByRole('option', { name: subject }).first().click();
  await tab.field('Resource').fill('"');
  await tab.click('option', resource);
  await tab.click('button', 'Ask');
  await tab.sees(/^Allowed$/);
  await tab.page.reload();
  const stops = await tab.path();
  expect([stops[0], stops.at(-1)]).toEqual([subject, resource]);
  await expectNoMarkup();
  await tab.expectAccessible();

  await tab.click('link', /^Who can reach/);
  expect(await tab.texts(tab.page.getByRole('rowheader'))).toEqual([subject]);
  expect(await tab.exportCsv()).toContain(
    `"${subject}","view","lesson:""><script>alert(2)</script>;'=1+1,&key=x#?%41/名w`,
  );
  await expectNoMarkup();

  await tab.open('history', { tenant: tenant.id, about: resource });
  await tab.sees('1 event in all');
  await tab.click('link', lesson);
  await tab.page.getByRole('heading', { name: resource }).waitFor();
  await tab.sees(`created the lesson ${lesson} in the tutorial t`);
  await expectNoMarkup();
  await tab.expectAccessible();

  await tab.click('link', 'folder:f');
  await tab.click('button', `End admin of folder:f for ${subject}`);
  await tab.sees(`Remove ${user} as`);
  await expectNoMarkup();
  await tab.open('browse', { tenant: tenant.id, text: '<SCRIPT>alert(' });
  expect(await tab.texts(tab.page.locator('mark'))).toEqual(['<script>alert(']);
  await expectNoMarkup();
  await tab.expectAccessible();
});

test("an id that ends in a space is not given another's answer, but a space caught in copying is dropped", async () => {
  await tab.open('ask', { tenant: tenant.id, subject: `${subject} `, permission: 'view', resource });
  await tab.sees(/^Denied$/);
  await tab.click('button', 'Ask');
  expect(new URLSearchParams(tab.page.url()).get('subject')).toBe(`${subject} `);

  await tab.page.evaluate((text) => navigator.clipboard.writeText(text), ` ${subject} `);
  await tab.field('Subject').clear();
  await tab.page.keyboard.press('ControlOrMeta+V');
  await tab.click('button', 'Ask');
  await tab.sees(/^Allowed$/);
});
