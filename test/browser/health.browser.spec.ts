import { tabPerTest } from './tab.js';

const tab = tabPerTest();
const row = (tenant: string) => tab.page.getByRole('row', { name: new RegExp(`^${tenant} `) });

test('shows that the demo is applied, and verifies it on request', async () => {
  await tab.open('health');
  expect(await tab.texts(row('demo'))).toEqual([expect.stringMatching(/Current (\d+) of \1 events Not verified yet/)]);
  await tab.sees('No dead letters');
  for (const tenant of ['demo', '_platform']) {
    await tab.click('button', `Verify ${tenant}`);
    await row(tenant).getByText('None found').waitFor();
  }
});

// An embedded server has no Kafka, and cannot be made to lag or drift from outside, so here its answers are rewritten.
test('puts trouble first, with the way out', async () => {
  const time = '2027-03-09T14:30:00.000Z';
  await tab.page.route('**/v1/status', async (route) => {
    const demo = (await (await route.fetch()).json()).tenants.find(({ tenant }) => tenant === 'demo');
    const healthy = Array.from({ length: 60 }, (_, index) => ({ ...demo, tenant: `a${index}` }));
    const progress = { tenant: 'slow', phase: 'reading the log', done: 400, total: 1600 };
    const replay = { state: 'running', progress, startTime: time, updateTime: time };
    const slow = { ...demo, tenant: 'slow', state: 'behind', head: 1600, projected: 1500, lag: 100, lagSeconds: 12 };
    const drifted = { ...demo, tenant: 'wrong', drift: { missing: 1, foreign: 2, rows: 0, time } };
    await route.fulfill({ json: { tenants: [...healthy, { ...slow, replay }, drifted] } });
  });
  const letter = { id: 7, tenant: 'slow', type: '<b>Add</b>', code: 'NOT_FOUND', reason: 'no such team', value: '{}' };
  await tab.page.route('**/v1/dead-letters**', (route) =>
    route.fulfill({ json: { deadLetters: [{ ...letter, receiveTime: time }], total: 31 } }),
  );
  await tab.open('health');

  expect((await tab.texts(tab.page.getByRole('rowheader'))).slice(0, 2)).toEqual(['wrong', 'slow']);
  expect((await tab.texts(row('slow')))[0]).toMatch(/Behind 1,500 of 1,600 events, 12 s behind.*400 of 1,600/);
  await tab.sees('1 missing, 2 foreign');
  await tab.sees('hallpass verify --repair -t wrong');
  await tab.sees('Showing 50 logs. There are 62');
  await tab.sees('<b>Add</b>');
  await tab.sees('Showing the oldest 1 of 31 dead letters');
  await tab.expectAccessible();
});

test('refreshes by itself, and drops good news that it cannot renew', async () => {
  await tab.page.clock.install();
  await tab.open('health');
  await tab.sees('Every event is applied');
  tab.expectedFailure = /ERR_INTERNET_DISCONNECTED/;
  await tab.page.context().setOffline(true);
  await tab.page.clock.runFor(5000);
  await tab.page.getByText('Every event is applied').waitFor({ state: 'detached' });
  await tab.sees('Hallpass cannot be reached');
  await tab.page.getByRole('heading', { name: 'Dead letters' }).waitFor({ state: 'detached' });
  expect(await tab.page.getByRole('alert').count()).toBe(1);
});

test("with the demo's bound key it shows that tenant alone", async () => {
  await tab.page.goto(process.env.TEST_SIGN_IN_LINK!);
  await tab.click('link', 'Health');
  await tab.sees('No dead letters');
  expect(await tab.texts(tab.page.getByRole('rowheader'))).toEqual(['demo']);
  await tab.click('link', 'History');
  await tab.sees('Showing 50 events');
});
