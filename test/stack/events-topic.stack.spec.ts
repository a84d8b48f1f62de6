import { cli } from '../support/server.mjs';
import { cmd, register, sharedServer, tenantPerTest, TestTenant } from '../support/tenant.js';
import { cloudEvent, Outsider, partitionOf } from './support/kafka.js';

const outsider = new Outsider(JSON.parse(process.env.TEST_STACK_ENV!));
const { url, key } = sharedServer();

let tenant: TestTenant;
tenantPerTest((it) => (tenant = it));

const replay = (...words: string[]) =>
  cli(['replay', '--to-kafka', ...words], { env: { HALLPASS_URL: url, HALLPASS_API_KEY: key } });

test('events go out in order as CloudEvents, in the partition that their tenant hashes to', async () => {
  await tenant.given(register(...Array.from({ length: 250 }, (_, n) => `u${n}`)));
  await tenant.as('user:admin', cmd('DeactivateUser', { user: 'u7' }));

  const records = (await outsider.read(outsider.topics.events)).filter((it) => String(it.key) === tenant.id);
  const events = records.map(({ value }) => JSON.parse(String(value)));
  const last = events.at(-1);
  const partitions = await outsider.admin((admin) => admin.fetchTopicOffsets(outsider.topics.events));
  expect(new Set(records.map((it) => it.partition))).toEqual(new Set([partitionOf(tenant.id, partitions.length)]));
  expect(String(records[0].headers['content-type'])).toBe('application/cloudevents+json; charset=UTF-8');
  expect([...new Set(events.map(({ position }) => position))]).toEqual(
    Array.from({ length: last.position }, (_, n) => String(n + 1)),
  );
  expect(last).toEqual({
    specversion: '1.0',
    id: `${last.batch}/${last.position}`,
    source: `/hallpass/${tenant.id}`,
    type: 'hallpass.v1.UserDeactivated',
    time: expect.stringMatching(/^\d{4}-.*Z$/),
    datacontenttype: 'application/json',
    tenant: tenant.id,
    position: expect.any(String),
    batch: expect.any(String),
    endsbatch: true,
    actor: 'user:admin',
    keyid: expect.any(String),
    data: { user: 'u7', active: false, previous: { user: 'u7', active: true } },
  });
});

test('forged and broken records on the events topic grant nothing and stop nothing', async () => {
  await tenant.given(register('mallory'));
  const role = { user: 'mallory', role: 'tenant_admin' };
  const forged = cloudEvent(tenant.id, 'TenantRoleAssigned', role, { position: '999999', endsbatch: true });
  const values = [JSON.stringify(forged), '{', null];
  await outsider.send(
    outsider.topics.events,
    values.map((value) => ({ key: tenant.id, value })),
  );
  await tenant.given(register('ada'), cmd('AssignTenantRole', { ...role, user: 'ada' }));
  expect((await tenant.subjects(tenant.ref, 'administer')).filter((it) => it.startsWith('user:')).sort()).toEqual([
    'user:ada',
    'user:admin',
  ]);
});

test('replay --to-kafka publishes the same records again from a position, and a revoked grant stays revoked', async () => {
  const role = { user: 'ada', role: 'tenant_admin' };
  await tenant.given(register('ada'), cmd('AssignTenantRole', role));
  await tenant.given(cmd('UnassignTenantRole', role));
  const before = await outsider.published(tenant.id);
  const head = Number(before.at(-1).position);

  expect((await replay('-t', tenant.id, '--dry-run')).stdout).toContain(`would publish ${head} events`);
  expect(await replay('-t', tenant.id, '--from', String(head - 1))).toMatchObject({
    code: 0,
    stdout: `${tenant.id}: published 2 events, ${head - 1} to ${head}\n`,
  });
  expect(await outsider.published(tenant.id)).toEqual([...before, ...before.slice(-2)]);
  expect(await tenant.allowed('user:ada', 'administer', tenant.ref)).toBe(false);

  const refusal = async (request: object) => (await tenant.send('/v1/stream/republish', request)).error.message;
  expect(await refusal({ from: head + 1 })).toContain(`give 1 to ${head}`);
  expect(await refusal({ tenant: '', from: 2 })).toContain('needs a tenant');
  expect(await refusal({ tenant: 'nobody' })).toContain('has no log');
});
