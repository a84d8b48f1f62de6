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
  await tab.sees('Resource created');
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
