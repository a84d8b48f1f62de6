// Servers with topics and data folders of their own, which the tests stop, restore or give another schema.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { eventually } from '../support/eventually.js';
import { launch, scratchFolder } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';
import { cloudEvent, Outsider } from './support/kafka.js';
import { metric } from './support/metrics.js';

const brokers = Object.entries(JSON.parse(process.env.TEST_STACK_ENV!)).filter(([name]) => name.includes('_KAFKA_'));

let env: Record<string, string>;
let outsider: Outsider;
let server: Awaited<ReturnType<typeof launch>>;

beforeEach(() => {
  env = { ...Object.fromEntries(brokers), HALLPASS_KAFKA_PREFIX: `own-${randomUUID().slice(0, 8)}` } as typeof env;
  outsider = new Outsider(env);
});
afterEach(() => server?.stop());

const uni = () => new TestTenant('uni', server);
const role = (user: string) => ({ user, role: 'tenant_admin' });
const grant = (user: string, attributes?: object) => cloudEvent('uni', 'TenantRoleAssigned', role(user), attributes);
const revocation = (user: string, attributes?: object) =>
  cloudEvent('uni', 'TenantRoleUnassigned', role(user), attributes);
const admins = async () => (await uni().subjects('tenant:uni', 'administer')).filter((it) => /^user:/.test(it)).sort();
const expectAdmins = (...users: string[]) =>
  eventually(async () => expect(await admins()).toEqual(['admin', ...users].map((it) => `user:${it}`).sort()));
const letters = async () => (await new TestTenant('', server).call('/v1/dead-letters/list')).deadLetters;

async function start(...users: string[]) {
  server = await launch({ env });
  await uni().given(cmd('CreateTenant', { admin: 'admin' }), register(...users));
}

test('after a restore, what the inbox read before the tenant was back can be sent again', async () => {
  await start('ada', 'ben', 'cy', 'dee', 'eve', 'flo');
  const old = grant('dee');
  await outsider.emitTo(1, [revocation('flo', { time: '2026-01-01T12:00:02Z' }), grant('ada'), old]);
  await expectAdmins('ada', 'dee');
  await uni().given(cmd('UnassignTenantRole', role('dee')));
  const file = join(scratchFolder(), 'backup.jsonl.gz');
  expect(await server.cli(['backup', file])).toMatchObject({ code: 0 });
  await server.stop();

  const [adaRevoked, benGranted, cyGranted] = [revocation('ada'), grant('ben'), grant('cy')];
  await outsider.emitTo(1, [old, adaRevoked, adaRevoked, benGranted, cyGranted, revocation('cy')]);
  server = await launch({ env });
  await eventually(async () => expect(await letters()).toHaveLength(5));
  expect(await server.cli(['restore', file])).toMatchObject({ code: 0 });

  // The copy of cy's grant comes without the revocation that followed it.
  await outsider.emitTo(1, [old, adaRevoked, benGranted, cyGranted, grant('eve')]);
  await expectAdmins('ben', 'eve');
  // The backup knows that dee's grant was taken, and when flo's was revoked.
  await outsider.emitTo(0, [grant('flo', { time: '2026-01-01T12:00:01Z' })]);
  await eventually(async () => expect(await letters()).toHaveLength(4));
  const { results } = await uni().call('/v1/dead-letters/redrive', { ids: (await letters()).map(({ id }) => id) });
  expect(results.map(({ outcome }) => outcome)).toEqual(['held', 'applied', 'applied', 'held']);
  await expectAdmins('ben', 'eve');
});

test('records that Kafka dropped unread are reported once, and a restart forgets no revocation', async () => {
  const topic = outsider.topics.inbox;
  const dropUpTo = (partition: number, offset: number) =>
    outsider.admin(async (admin) => {
      await admin.fetchTopicOffsets(topic);
      await admin.deleteTopicRecords({ topic, partitions: [{ partition, offset: String(offset) }] });
    });
  await start('ada', 'ben', 'cy');
  await outsider.emitTo(0, [revocation('cy', { time: '2026-01-01T12:00:02Z' }), grant('ada')]);
  await outsider.emitTo(2, [revocation('ben', { time: '2026-01-01T12:00:00Z' }), grant('ben')]);
  await expectAdmins('ada', 'ben');
  await server.stop();

  // Kafka forgets the offsets of an idle group about as soon as it drops records.
  await outsider.admin((admin) => admin.deleteGroups([topic]));
  await outsider.emitTo(0, [revocation('ada'), revocation('ada'), revocation('ben')]);
  await outsider.emitTo(1, [revocation('ada')]);
  await Promise.all([dropUpTo(0, 4), dropUpTo(1, 1), dropUpTo(2, 2)]);
  server = await server.restart();
  await expectAdmins('ada');

  await eventually(async () => expect(await metric(server, 'hallpass_inbox_lag_records')).toBe(0));
  expect((await letters()).map(({ code, reason }) => [code, reason.split(' were')[0]])).toEqual([
    ['DATA_LOSS', 'offsets 2 to 3 of partition 0'],
    ['DATA_LOSS', 'offsets 0 to 0 of partition 1'],
  ]);
  expect(await metric(server, 'hallpass_inbox_lost_records_total')).toBe(3);
  expect(server.output.stderr).toContain('inbox records were lost');

  await outsider.emitTo(3, [grant('cy', { time: '2026-01-01T12:00:01Z' })]);
  await eventually(async () => expect(await letters()).toHaveLength(3));
  expect(server.output.stderr).toContain('an inbox event was held');
  await expectAdmins('ada');

  // An open transaction keeps the reader from all that follows it.
  await outsider.withTransactionalProducers(1, async ([producer]) => {
    const open = await producer.transaction();
    await open.send({ topic, messages: [{ partition: 0, value: JSON.stringify(grant('ben')) }] });
    await outsider.emitTo(0, [revocation('ada')]);
    await eventually(async () => expect(await metric(server, 'hallpass_inbox_lag_records')).toBe(2));
    await open.abort();
  });
  await expectAdmins();
});

test("a topic's size limit stops neither events nor dead letters", async () => {
  const configEntries = [{ name: 'max.message.bytes', value: '2000' }];
  const topics = [outsider.topics.events, outsider.topics.deadLetters].map((topic) => ({ topic, configEntries }));
  await outsider.admin((admin) => admin.createTopics({ topics, waitForLeaders: false }));
  server = await launch({ env });
  const users = Array.from({ length: 120 }, (_, n) => `user-${n}`);
  const large = cmd('DefineTeacherRole', { role: '名'.repeat(80), permissions: [], description: '名'.repeat(500) });
  await uni().send('/v1/commands', { commands: [cmd('CreateTenant', { admin: 'admin' }), ...register(...users)] });
  expect(await uni().outcome(undefined, large, cmd('AssignTenantRole', role('user-7')))).toBe('OK');
  await expectAdmins('user-7');

  const events = await outsider.published('uni');
  expect(events.map(({ position }) => Number(position))).toEqual(events.map((_, n) => n + 1));
  expect(events.filter(({ data }) => !data)).toMatchObject([
    { type: 'hallpass.v1.TeacherRoleDefined', truncated: true },
  ]);
  expect(await server.cli(['replay', '--to-kafka', '-t', 'uni'])).toMatchObject({ code: 0 });
  expect(await outsider.published('uni')).toEqual([...events, ...events]);

  const values = ['x'.repeat(5000), 'y'.repeat(1000), 'z'.repeat(1000)];
  await outsider.send(
    outsider.topics.inbox,
    values.map((value) => ({ partition: 0, value })),
  );
  await eventually(async () => {
    const copies = await outsider.read(outsider.topics.deadLetters);
    expect(copies.map(({ value }) => String(value))).toEqual(['', values[1], values[2]]);
  });
});

test('own types are ordered by what the schema makes of each relation, and their letters can be redriven', async () => {
  await start('ada', 'ben', 'cy', 'dee');
  const extension = `definition forum {
    relation member: user
    relation muted: user
    permission post = member - muted
  }`;
  await new TestTenant('', server).call('/v1/schema/apply', { tenant: undefined, extension });
  const resource = 'forum:general';
  const event = (type: string, relation: string, user: string, second: number) =>
    cloudEvent('uni', type, { resource, relation, to: `user:${user}` }, { time: `2026-01-01T12:00:0${second}Z` });
  const posters = async () => (await uni().subjects(resource, 'post')).sort();

  await outsider.emitTo(1, [
    event('RelationAdded', 'member', 'dee', 1),
    cloudEvent('uni', 'ResourceCreated', { resource }),
    event('RelationRemoved', 'member', 'ada', 2),
    event('RelationAdded', 'muted', 'ben', 2),
    event('RelationAdded', 'member', 'ben', 2),
    event('RelationAdded', 'member', 'cy', 2),
  ]);
  await eventually(async () => expect(await posters()).toEqual(['user:cy']));
  await outsider.emitTo(0, [
    event('RelationAdded', 'member', 'ada', 1),
    event('RelationRemoved', 'muted', 'ben', 1),
    event('RelationRemoved', 'member', 'cy', 1),
  ]);
  await eventually(async () => expect(await posters()).toEqual([]));

  const { results } = await uni().call('/v1/dead-letters/redrive', { ids: (await letters()).map(({ id }) => id) });
  expect(results.map(({ outcome }) => outcome)).toEqual(['applied', 'held', 'held']);
  expect(await posters()).toEqual(['user:dee']);
});
