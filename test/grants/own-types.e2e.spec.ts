// Own relations and statuses with dates, on an embedded server that is down when their time comes.
import { NO_DRIFT, reconcile } from '../operations/support.js';
import { eventually } from '../support/eventually.js';
import { launch } from '../support/server.mjs';
import { cmd, post, register, TestTenant } from '../support/tenant.js';
import { answer, grantsOf, idOf, inDays, inMs, listed, reach } from './support.js';

const extension = `definition room {
  relation creator: user
  relation visitor: user | team#member | guest
  relation banned: user
  /** status: open */
  relation open: user:*
  /** status: shut */
  relation shut: user:*
  permission enter = (visitor & open) - banned
  permission manage_access = creator
  permission change_status = creator
}`;

let server: Awaited<ReturnType<typeof launch>>;
let tenant: TestTenant;

const relate = (room: string, relation: string, to: string, terms = {}) =>
  cmd('AddRelation', { resource: `room:${room}`, relation, to, ...terms });
const enters = (user: string, room: string) => answer(tenant, `user:${user}`, 'enter', `room:${room}`);

beforeAll(async () => {
  server = await launch();
  expect(await post(server, '/v1/schema/apply', { extension, acceptWarnings: true })).toMatchObject({ status: 200 });
  tenant = await TestTenant.create(server);
  await tenant.given(
    register('ada', 'bob', 'cy'),
    [cmd('CreateTeam', { team: 't' }), cmd('AddTeamMember', { team: 't', user: 'bob' })],
    ['a', 'b', 'c'].flatMap((room) => [
      cmd('CreateResource', { resource: `room:${room}` }),
      relate(room, 'visitor', 'team:t'),
    ]),
  );
});
afterAll(() => server.stop());

test('own grants are listed, and suspended or cancelled by whom the schema names', async () => {
  await tenant.given(
    relate('a', 'creator', 'user:ada'),
    relate('a', 'visitor', 'guest:anyone', { startsAt: inDays(1) }),
  );
  expect(await listed(tenant, { subject: 'guest:someone' })).toEqual(['guest:* visitor room:a pending']);
  expect(await grantsOf(tenant, { subject: 'user:bob', resource: 'room:a' })).toMatchObject([
    { subject: 'team:t', role: 'visitor', via: 'member' },
  ]);
  const suspend = cmd('SuspendGrant', { grant: await idOf(tenant, 'team:t', 'room:a') });
  const shut = cmd('ChangeResourceStatus', { resource: 'room:a', status: 'shut', startsAt: inDays(1) });
  for (const command of [suspend, shut, cmd('CancelScheduled', { resource: 'room:a' })])
    expect([await tenant.outcome('user:bob', command), await tenant.outcome('user:ada', command)]).toEqual([
      'PERMISSION_DENIED',
      'OK',
    ]);
  expect(await enters('bob', 'a')).toBe(false);
});

test('a ban and a status that fell due during a downtime hold from the first answer', async () => {
  const startsAt = inMs(3000);
  await tenant.given(
    relate('b', 'banned', 'user:bob', { startsAt }),
    relate('b', 'visitor', 'user:cy', { startsAt }),
    cmd('ChangeResourceStatus', { resource: 'room:c', status: 'shut', startsAt }),
  );
  await server.kill();
  await reach(startsAt);
  server = await server.restart();
  const answers = () => Promise.all([enters('bob', 'b'), enters('bob', 'c'), enters('cy', 'b')]);
  expect((await answers()).slice(0, 2)).not.toContain(true);
  await eventually(async () => expect(await answers()).toEqual([false, false, true]));
  expect((await reconcile(server, 'replay', { tenant: tenant.id })).drift[tenant.id]).toMatchObject({
    ...NO_DRIFT,
    repaired: expect.any(Boolean),
  });
});
