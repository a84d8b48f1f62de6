// Events about one fact that lie in different partitions, and are read in the wrong order.
import { eventually } from '../support/eventually.js';
import { launch } from '../support/server.mjs';
import { cmd, register, sharedServer, tenantPerTest, type TestTenant } from '../support/tenant.js';
import { cloudEvent, Outsider } from './support/kafka.js';
import { metric } from './support/metrics.js';

const outsider = new Outsider(JSON.parse(process.env.TEST_STACK_ENV!));
const course = { course: 'algebra' };
const owner = { ...course, role: 'owner', to: 'user:ada' };

let tenant: TestTenant;
tenantPerTest((it) => (tenant = it).given(register('ada'), cmd('CreateCourse', course)));

const at = (second: number) => ({ time: `2026-01-01T12:00:0${second}Z` });
const event = (type: string, data: object, attributes?: object) => cloudEvent(tenant.id, type, data, attributes);
const grant = (attributes?: object) => event('CourseRoleAssigned', owner, attributes);
const revocation = (attributes?: object) => event('CourseRoleUnassigned', owner, attributes);
const adaOwns = () => tenant.allowed('user:ada', 'manage_members', 'course:algebra');
const letters = async () => (await tenant.call('/v1/dead-letters/list')).deadLetters;
const redrive = async (ids: number[], force = false) =>
  (await tenant.call('/v1/dead-letters/redrive', { ids, force })).results.map(({ outcome }) => outcome);

let markers = 0;
/** Sends events to a partition, and waits until they have been read and are visible. */
async function deliver(partition: number, events: object[], timestamp?: number) {
  const user = `marker-${++markers}`;
  const marker = [event('UserRegistered', { user }), event('TenantRoleAssigned', { user, role: 'tenant_admin' })];
  await outsider.emitTo(partition, [...events, ...marker], timestamp);
  await eventually(async () => expect(await tenant.allowed(`user:${user}`, 'administer', tenant.ref)).toBe(true));
}

test('a grant that its revocation has overtaken is held, counted, and applied only by force', async () => {
  const held = () => metric(sharedServer(), 'hallpass_inbox_out_of_order_total');
  const late = grant(at(1));
  await deliver(1, [revocation(at(2))]);
  await deliver(0, [late, late]);

  expect(await adaOwns()).toBe(false);
  const [letter, ...others] = await letters();
  expect([letter.eventId, letter.code, others]).toEqual([late.id, 'FAILED_PRECONDITION', []]);
  expect(letter.reason).toMatch(/CourseRoleUnassigned of 2026-01-01T12:00:02.000Z in partition 1/);
  const before = await held();
  await deliver(2, [grant(at(1))]);
  expect(await held()).toBe(before + 1);
  expect([await redrive([letter.id]), await adaOwns()]).toEqual([['held'], false]);
  expect([await redrive([letter.id], true), await adaOwns()]).toEqual([['applied'], true]);
});

const now = Date.now();
test.each([
  ['at the same time', false, [at(2)], [at(2)]],
  ['earlier, in another zone', false, [at(2)], [{ time: '2026-01-01T13:00:01+01:00' }]],
  ['a microsecond later', true, [at(2)], [{ time: '2026-01-01T12:00:02.000001Z' }]],
  ["earlier by the records' times", false, [{}, now], [{}, now - 1]],
  ["later by the records' times", true, [{}, now], [{}, now + 1]],
  ['earlier by its own time, in a later record', false, [at(2), now], [at(1), now + 1]],
  ['with a time that is none, in an earlier record', false, [{}, now], [{ time: 'tomorrow' }, now - 1]],
])('a grant %s is applied: %s', async (_, applied, [revoked, revokedAt]: any, [granted, grantedAt]: any) => {
  await deliver(1, [revocation(revoked)], revokedAt);
  await deliver(0, [grant(granted)], grantedAt);
  expect([await adaOwns(), (await letters()).length]).toEqual([applied, applied ? 0 : 1]);
});

test('within a partition the order counts, and a revocation is applied whatever its time', async () => {
  await deliver(1, [revocation(at(5)), grant(at(4))]);
  expect(await adaOwns()).toBe(true);
  await deliver(0, [revocation(at(1))]);
  expect([await adaOwns(), await letters()]).toEqual([false, []]);
});

test('the latest revocation counts, not the one that was read last', async () => {
  await deliver(1, [revocation(at(5)), revocation(at(1))]);
  await deliver(0, [grant(at(3))]);
  expect(await adaOwns()).toBe(false);
});

test.each([
  ['a malformed revocation', () => [event('CourseRoleUnassigned', { ...owner, why: 'left' }, at(2))]],
  [
    'the deletion of a course that was made again',
    () => ['CourseTrashed', 'CoursePurged', 'CourseCreated'].map((type) => event(type, course, at(2))),
  ],
])('%s holds an earlier grant', async (_, later) => {
  await deliver(1, later());
  await deliver(0, [grant(at(1))]);
  expect([await adaOwns(), (await letters()).at(-1).code]).toEqual([false, 'FAILED_PRECONDITION']);
});

test('an earlier reactivation does not undo a deactivation, and a deactivation is never held', async () => {
  const ada = { user: 'ada' };
  await deliver(1, [grant(), event('UserDeactivated', ada, at(2))]);
  await deliver(0, [event('UserReactivated', ada, at(1))]);
  expect(await adaOwns()).toBe(false);
  await deliver(0, [event('UserReactivated', ada, at(4))]);
  expect(await adaOwns()).toBe(true);
  await deliver(1, [event('UserDeactivated', ada, at(4))]);
  expect(await adaOwns()).toBe(false);
});

test('an earlier status does not replace a later one, while other changes to the course go through', async () => {
  const status = (it: string, second: number) => event('CourseStatusChanged', { ...course, status: it }, at(second));
  await deliver(1, [status('preparation', 2)]);
  const access = event('CourseAccessSet', { ...course, open: true, guests: false, clearances: [] }, at(1));
  await deliver(0, [status('published', 1), access]);
  expect(await tenant.allowed('user:ada', 'view', 'course:algebra')).toBe(false);
  expect((await letters()).map(({ type }) => type)).toEqual(['hallpass.v1.CourseStatusChanged']);
  await deliver(0, [status('published', 3)]);
  expect(await tenant.allowed('user:ada', 'view', 'course:algebra')).toBe(true);
});

test('a redrive of a premature revocation and the grant that it overtook leaves nothing granted', async () => {
  const latin = { ...owner, course: 'latin' };
  await deliver(1, [event('CourseRoleUnassigned', latin, at(2))]);
  await deliver(0, [event('CourseRoleAssigned', latin, at(1))]);
  await tenant.given(cmd('CreateCourse', { course: 'latin' }));
  expect(await redrive((await letters()).map(({ id }) => id))).toEqual(['applied', 'held']);
  expect(await tenant.allowed('user:ada', 'manage_members', 'course:latin')).toBe(false);
});

test('with two command services racing, no grant outlives its revocation', async () => {
  const second = await launch({ args: ['--role', 'command'], env: JSON.parse(process.env.TEST_STACK_ENV!) });
  try {
    await eventually(async () => {
      const { groups } = await outsider.admin((admin) => admin.describeGroups([outsider.topics.inbox]));
      expect([groups[0].state, groups[0].members.length]).toEqual(['Stable', 2]);
    });
    const users = Array.from({ length: 30 }, (_, n) => `user-${n}`);
    await tenant.given(register(...users));
    const messages = users.flatMap((user, n) =>
      ['CourseRoleAssigned', 'CourseRoleUnassigned'].map((type, step) => ({
        partition: (n + step) % 6,
        value: JSON.stringify(event(type, { ...owner, to: `user:${user}` }, at(step))),
      })),
    );
    await outsider.send(outsider.topics.inbox, messages);
    for (let partition = 0; partition < 6; partition++) await deliver(partition, []);

    const owners = await tenant.subjects('course:algebra', 'manage_members');
    expect(owners.filter((it) => it.startsWith('user:user-'))).toEqual([]);
    expect((await letters()).length).toBeGreaterThan(0);
  } finally {
    await second.stop();
  }
});

test("an earlier copy of a claim does not take away the claim's end", async () => {
  const claim = (second: number, dates = {}) =>
    event('CourseRoleAssigned', { ...owner, claim: 'e17', ...dates }, at(second));
  await deliver(1, [claim(1)]);
  expect(await adaOwns()).toBe(true);
  await deliver(1, [claim(3, { endsAt: '2020-01-01T00:00:00Z' })]);
  await deliver(0, [claim(2)]);
  expect([await adaOwns(), (await letters()).length]).toEqual([false, 1]);
});

test('a grant that was suspended or ended by its id is not brought back by an earlier event', async () => {
  await deliver(1, [grant(at(1))]);
  const [{ id }] = (await tenant.call('/v1/grants', { subject: 'user:ada' })).grants;
  await deliver(1, [event('GrantSuspended', { grant: id }, at(3))]);
  await deliver(0, [event('GrantResumed', { grant: id }, at(2))]);
  expect(await adaOwns()).toBe(false);
  await deliver(1, [event('GrantEnded', { grant: id }, at(3)), event('GrantEnded', { grant: id }, at(5))]);
  await deliver(0, [grant(at(4))]);
  expect([await adaOwns(), (await letters()).length]).toEqual([false, 2]);
});
