import { cloudEvent, Outsider } from '../stack/support/kafka.js';
import { eventually } from '../support/eventually.js';
import { tenantPerTest, type TestTenant } from '../support/tenant.js';
import { grantsOf, idOf, inDays, listed, school, seat } from './support.js';

const outsider = new Outsider(JSON.parse(process.env.TEST_STACK_ENV!));

let tenant: TestTenant;
tenantPerTest((it) => (tenant = it).given(school()));

const event = (type: string, data: object, source = '/sis') => cloudEvent(tenant.id, type, data, { source });
const letters = async () => (await tenant.call('/v1/dead-letters/list')).deadLetters;
const claims = async () => (await grantsOf(tenant, { subject: 'user:ada' })).flatMap((grant) => grant.claims);
const scheduled = async () => (await tenant.call('/v1/grants', { subject: 'user:bob' })).scheduled;

test('events carry claims and dates, which belong to the source of the event', async () => {
  const endsAt = inDays(1);
  await outsider.emit(
    event('CourseRoleAssigned', seat('ada', { claim: 'e1' })),
    event('CourseRoleAssigned', seat('ada', { claim: 'e1', endsAt }), '/library'),
    event('CourseRoleUnassigned', seat('ada', { claim: 'e1' })),
    event('CourseRoleAssigned', seat('bob', { endsAt: '2031-07-01T00:00:00' })),
  );
  await eventually(async () =>
    expect(await letters()).toMatchObject([{ code: 'INVALID_ARGUMENT', reason: expect.stringContaining('no zone') }]),
  );
  expect(await claims()).toEqual([{ claim: 'e1', source: '/library', startsAt: '', endsAt }]);
});

test('events suspend, resume and end a grant, and schedule and cancel a change', async () => {
  await outsider.emit(
    event('CourseRoleAssigned', seat('ada')),
    event('UserDeactivated', { user: 'bob', startsAt: inDays(1) }),
  );
  await eventually(async () => expect(await scheduled()).toMatchObject([{ command: 'DeactivateUser' }]));
  await outsider.emit(event('ScheduledChangeCancelled', { resource: 'user:bob' }));
  const grant = await idOf(tenant, 'user:ada', 'course:x');
  const states = { GrantSuspended: ['suspended'], GrantResumed: ['active'], GrantEnded: [] };
  for (const [type, expected] of Object.entries(states)) {
    await outsider.emit(event(type, { grant }));
    await eventually(async () =>
      expect(await listed(tenant, { subject: 'user:ada' })).toEqual(
        expected.map((state) => `user:ada participant course:x ${state}`),
      ),
    );
  }
  expect([await scheduled(), await letters()]).toEqual([[], []]);
});
