import { cmd, post, register, sharedServer, TestTenant } from '../support/tenant.js';
import { tabPerTest } from './tab.js';

const extension = `
  definition user {
    relation mentor: user
    permission advise = mentor
  }
  definition notebook {
    /** a reader of the notebook */
    relation reader: user
    permission read = reader
  }
  definition leaf {
    relation parent: notebook | leaf
    /** status: the leaf is blank */
    relation blank: user:*
    permission read = parent->read
  }`;

const tab = tabPerTest();
let t: TestTenant;

const schema = async (call: string, body = {}) =>
  expect((await post(sharedServer(), `/v1/schema/${call}`, body)).body.error).toBeUndefined();

beforeAll(async () => {
  await schema('apply', { extension });
  t = await TestTenant.create();
  await t.given(
    register('ada', 'ben'),
    cmd('CreateResource', { resource: 'notebook:lab' }),
    cmd('CreateResource', { resource: 'leaf:one', parent: 'notebook:lab' }),
    cmd('CreateResource', { resource: 'leaf:two', parent: 'leaf:one' }),
    cmd('AddRelation', { resource: 'notebook:lab', relation: 'reader', to: 'user:ada' }),
    cmd('AddRelation', { resource: 'user:ada', relation: 'mentor', to: 'user:ben' }),
  );
});
afterAll(async () => {
  await t.delete();
  await schema('reset');
});

test('an own type is suggested, explained and has a timeline', async () => {
  await tab.open('ask', { tenant: t.id, subject: 'user:ada', permission: 'read' });
  await tab.field('Resource').fill('notebook:l');
  await tab.click('option', 'notebook:lab');
  await tab.page.keyboard.press('Enter');
  await tab.sees('user:ada is a reader of notebook:lab');
  await tab.open('history', { tenant: t.id, about: 'notebook:lab' });
  await tab.sees('created the notebook lab');
  await tab.sees('made ada a reader of lab');
});

test('a user who is also a resource shows both what they reach and who reaches them', async () => {
  await tab.open('access', { tenant: t.id, about: 'user:ada' });
  await tab.page
    .getByRole('region', { name: /^Everything open to/ })
    .getByText('notebook:lab')
    .first()
    .waitFor();
  await tab.page
    .getByRole('region', { name: /^Everyone with access to/ })
    .getByText('user:ben')
    .first()
    .waitFor();
  await tab.expectAccessible();
});

test('an own type is browsed as a tree, and its relation is given from its page', async () => {
  await tab.open('browse', { tenant: t.id, type: 'leaf' });
  await tab.sees('1 top-level item in all');
  await tab.page.getByRole('treeitem', { name: 'leaf:two Blank' }).getByRole('link').click();
  await tab.click('link', 'notebook:lab');
  await tab.click('button', 'Add a member');
  await tab.field('To').fill('ben');
  await tab.field('Role').selectOption('reader');
  await tab.click('button', 'Review');
  await tab.click('button', 'Grant');
  await tab.click('link', 'user:ben');
  expect(await t.allowed('user:ben', 'read', 'leaf:two')).toBe(true);
  await tab.click('link', 'user:ada');
  await tab.page.getByRole('region', { name: 'Roles on this user' }).getByRole('link', { name: 'user:ben' }).waitFor();
});

test('the schema is drawn with its own types, and as it was before them', async () => {
  const box = (name: string) =>
    tab.page.getByRole('group', { name: /^The types/ }).getByRole('link', { name: new RegExp(`^${name}`) });
  await tab.open('schema', { tenant: t.id });
  await box('notebook').focus();
  await tab.page.keyboard.press('Enter');
  await tab.page.getByRole('row', { name: 'reader user a reader of the notebook' }).waitFor();
  expect(await tab.page.locator('.arrow.chosen').allTextContents()).toEqual(['parent']);
  await tab.expectAccessible();

  await tab.click('link', 'Show version 1');
  await tab.sees('Version 1 is not in force');
  await box('course').waitFor();
  expect(await box('notebook').count()).toBe(0);
});
