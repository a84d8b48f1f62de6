import { eventually } from '../support/eventually.js';
import { post, sharedServer, TestTenant } from '../support/tenant.js';
import { tabPerTest } from './tab.js';

const tab = tabPerTest();
const newKey = (scope: string) => new TestTenant('demo').call('/v1/keys/create', { scopes: [scope] });
const question = { subject: 'user:ada', permission: 'view', resource: 'course:algebra' };

async function signIn(key: string) {
  await tab.field('API key').fill(key);
  await tab.page.keyboard.press('Enter');
}

test("the demo's link signs in with a key for the demo alone, which stays out of the address and of shared links", async () => {
  const link = process.env.TEST_SIGN_IN_LINK!;
  const key = /key=(.+)$/.exec(link)![1];
  const caller = await post({ ...sharedServer(), key }, '/v1/keys/caller', {});
  expect(caller.body).toEqual({ keyId: 'demo', scopes: ['admin'], tenant: 'demo' });

  await tab.page.goto(link);
  await tab.click('button', 'Copy link');
  await tab.sees('Copied');
  const shared = `${sharedServer().url}/console/#/ask?tenant=demo&subject=user:ada&permission=view&resource=course:topology`;
  expect(await tab.page.evaluate(() => navigator.clipboard.readText())).toBe(shared);
  expect(tab.page.url()).toBe(shared);
  expect(await tab.page.evaluate(() => localStorage.length + document.cookie.length)).toBe(0);
});

test('a shared link asks for a key, says what is wrong with a bad one, and then shows the answer', async () => {
  tab.expectedFailure = /401/;
  await tab.open('ask', { ...question, key: '' });
  await signIn('hp_wrong');
  await tab.sees('This key is unknown or has been revoked');
  await tab.expectAccessible();
  await signIn('schlüssel 名');
  await tab.sees('A key has no spaces');
  await signIn((await newKey('sync')).secret);
  await tab.sees('needs a key with the scope check, audit or admin');
  await signIn(` ${sharedServer().key} `);
  await tab.sees(/^Allowed$/);
});

test('a second tab is signed in by the first, and signing out ends both', async () => {
  await tab.open('ask');
  await tab.field('Subject').waitFor();
  const second = await tab.page.context().newPage();
  await second.goto(`${sharedServer().url}/console#/access`);
  await second.getByRole('heading', { name: 'Access' }).waitFor();
  await second.getByRole('button', { name: 'Sign out' }).click();
  await tab.field('API key').waitFor();
  expect(await tab.page.evaluate(() => sessionStorage.length)).toBe(0);
});

test('a bound check key asks, is told what needs more, and is signed out when it is revoked', async () => {
  const { key, secret } = await newKey('check');
  await tab.open('access', { about: 'guest:*', key: secret });
  await tab.sees('1 resource in all');
  expect(await tab.field('Tenant').count()).toBe(0);
  for (const page of ['History', 'Health']) {
    expect(await tab.page.getByRole('link', { name: page }).count()).toBe(0);
    await tab.open(page.toLowerCase(), { key: secret });
    await tab.page.getByRole('heading', { name: page }).waitFor();
    await tab.sees('This needs an audit key');
  }
  await tab.open('ask', { ...question, tenant: 'elsewhere', key: secret });
  await tab.sees('Your key reaches only “demo”');
  await tab.open('ask', { ...question, key: secret });
  await tab.sees(/^Allowed$/);

  tab.expectedFailure = /401/;
  await new TestTenant('demo').call('/v1/keys/revoke', { id: key.id });
  await tab.click('button', 'Ask');
  await tab.sees('This key is unknown or has been revoked');
});

test('an audit key reads history and health, and is offered nothing that changes anything', async () => {
  await tab.open('object', { about: 'course:algebra', key: (await newKey('audit')).secret });
  await tab.sees('The source demo made ada a participant of algebra');
  await tab.page.getByRole('rowheader', { name: 'user:olga' }).waitFor();
  expect(await tab.page.getByRole('button', { name: /^(Add|Grant|Suspend|End)/ }).count()).toBe(0);
  await tab.click('link', 'Health');
  await tab.sees('No dead letters');
  await tab.page.getByRole('rowheader', { name: 'demo' }).waitFor();
  expect(await tab.page.getByRole('button', { name: /^Verify/ }).count()).toBe(0);
  await tab.click('link', 'History');
  await tab.click('link', 'Changes to keys and the schema');
  await tab.sees(/^The key platform created the key .* with the scopes audit$/);
});

test('the tenant can be changed, and one that does not exist is named as such', async () => {
  await tab.open('access', { tenant: 'dem' });
  await tab.sees('There is no tenant “dem”');
  await tab.field('Tenant').click();
  await tab.click('option', 'demo');
  await tab.page.getByText('There is no tenant').waitFor({ state: 'detached' });
  expect(tab.page.url()).toMatch(/#\/access\?tenant=demo$/);
});

test('the policy stops text from becoming markup, and these tests would notice', async () => {
  await tab.open('ask');
  await expect(tab.page.evaluate(() => (document.body.innerHTML = '<b>'))).rejects.toThrow('TrustedHTML');
  await eventually(() => expect(tab.problems).toContain('violated: require-trusted-types-for'));
  tab.problems.length = 0;
});
