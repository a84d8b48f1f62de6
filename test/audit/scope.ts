import * as grpc from '@grpc/grpc-js';
import { allMessages, messagesOf } from '../support/streams.js';
import { cmd, register, type Target, TestTenant } from '../support/tenant.js';

interface Call {
  path: string;
  service: string;
  method: string;
  fields: string[];
}

/** Every RPC that the server has, so that a new one is covered without a word here. */
async function callsOf({ url }: Target): Promise<Call[]> {
  const { paths, components } = (await (await fetch(`${url}/openapi.json`)).json()) as any;
  return Object.entries<any>(paths).flatMap(([path, { post }]) => {
    if (!post?.tags?.[0]?.endsWith('Service')) return [];
    const request = post.requestBody.content['application/json'].schema.$ref.split('/').at(-1);
    const fields = Object.keys(components.schemas[request].properties ?? {});
    return [{ path, service: post.tags[0], method: post.operationId, fields }];
  });
}

/** A request that would do its work, and so be noticed, if the key were let through. */
function requestOf({ fields, method }: Call, tenant: string): object {
  const values = {
    tenant,
    subject: 'user:ada',
    permission: 'view',
    resource: 'course:algebra',
    reference: 'course:algebra',
    user: 'ada',
    type: 'course',
    at: '1',
    checks: [{ subject: 'user:ada', permission: 'view', resource: 'course:algebra' }],
    commands: register('intruder'),
    scopes: ['admin'],
    repair: true,
    ...(method === 'ApplySchema' && { extension: 'definition intrusion {}' }),
  };
  return Object.fromEntries(Object.entries(values).filter(([name]) => fields.includes(name)));
}

async function firstMessage(target: Target, path: string, request: object): Promise<any> {
  for await (const message of messagesOf(target, path, request)) return message;
}

function grpcRefuses({ grpcAddress, key }: Target, { service, method }: Call): Promise<boolean> {
  const client = new grpc.Client(grpcAddress, grpc.credentials.createInsecure());
  const metadata = new grpc.Metadata();
  metadata.set('authorization', `Bearer ${key}`);
  const asIs = (bytes: Buffer) => bytes;
  const call = client.makeServerStreamRequest(`/hallpass.v1.${service}/${method}`, asIs, asIs, Buffer.of(), metadata);
  call.on('data', () => call.cancel()).on('error', () => {});
  return new Promise<boolean>((resolve) =>
    call.on('status', ({ code }) => resolve(code === grpc.status.PERMISSION_DENIED)),
  ).finally(() => client.close());
}

/** All that is stored, and what verify and replay have left. The time of a key's last use is no change of the caller's. */
async function everything(server: Target): Promise<unknown> {
  const lines = (await allMessages(server, '/v1/backup', {})).flatMap(({ text }) => text.trim().split('\n'));
  const { tenants } = await new TestTenant('', server).call('/v1/status');
  return {
    stored: lines.slice(1, -1).map((line) => line.replace(/,"lastUseTime":"[^"]+"/, '')),
    runs: tenants.map(({ drift, replay }) => ({ drift, replay })),
  };
}

const READS = /^(Get|List|Count|Find|Follow|Search|Describe|Check|BatchCheck|Explain|Lookup|Export|Preview)/;
const NEEDED =
  `ListEvents FollowEvents ListFacts ListGrants GetStatus GetSchema ListSchemaVersions ListDeadLetters Check Explain
  CheckAt ExplainAt ListPermissionsAt LookupResourcesAt LookupSubjectsAt GetCaller`.split(/\s+/);

/** For a server that nothing else is using. */
export function testAuditScope(serverOf: () => Target): void {
  let own: TestTenant, other: TestTenant, calls: Call[];
  const auditKey = async (tenant: string) => ({
    ...serverOf(),
    key: (await own.call('/v1/keys/create', { tenant, scopes: ['audit'] })).secret,
  });

  beforeAll(async () => {
    calls = await callsOf(serverOf());
    [own, other] = [await TestTenant.create(serverOf()), await TestTenant.create(serverOf())];
    await own.given(register('ada'), cmd('CreateCourse', { course: 'algebra' }));
    await other.given(register('ada', 'stranger'), cmd('CreateCourse', { course: 'algebra' }));
    await other.call('/v1/keys/create', { name: 'stranger', scopes: ['check'] });
  });

  test('an audit key goes through every RPC, reads the trail, facts, grants, the past and status, and changes nothing', async () => {
    const auditor = await auditKey('');
    const before = await everything(serverOf());
    const outcomes: Record<string, string> = {};
    for (const call of calls) {
      const code = (await firstMessage(auditor, call.path, requestOf(call, own.id))).error?.code ?? 'OK';
      outcomes[call.method] = code;
      expect([call.method, await grpcRefuses(auditor, call)]).toEqual([call.method, code === 'PERMISSION_DENIED']);
    }
    const asActor = { tenant: own.id, actor: 'user:admin', commands: register('intruder') };
    expect((await firstMessage(auditor, '/v1/commands', asActor)).error.code).toBe('PERMISSION_DENIED');
    const event = {
      specversion: '1.0',
      id: '1',
      source: '/x',
      type: 'UserRegistered',
      tenant: own.id,
      data: { user: 'x' },
    };
    const inbox = await fetch(`${auditor.url}/v1/inbox`, {
      method: 'POST',
      headers: { authorization: `Bearer ${auditor.key}`, 'content-type': 'application/cloudevents+json' },
      body: JSON.stringify(event),
    });
    expect(inbox.status).toBe(403);

    const admitted = Object.keys(outcomes).filter((method) => outcomes[method] !== 'PERMISSION_DENIED');
    expect(admitted.filter((method) => !READS.test(method))).toEqual([]);
    expect(outcomes).toMatchObject(Object.fromEntries(NEEDED.map((method) => [method, 'OK'])));
    expect(outcomes).toMatchObject({ Execute: 'PERMISSION_DENIED', Backup: 'PERMISSION_DENIED' });
    expect(await everything(serverOf())).toEqual(before);
  });

  test('a bound audit key sees nothing of another tenant in any RPC', async () => {
    const auditor = await auditKey(own.id);
    for (const call of calls) {
      for (const tenant of [other.id, '_platform']) {
        const { error } = await firstMessage(auditor, call.path, requestOf(call, tenant));
        expect([call.method, error?.code]).toEqual([call.method, 'PERMISSION_DENIED']);
      }
      const unnamed = JSON.stringify(await firstMessage(auditor, call.path, requestOf(call, '')));
      expect([call.method, new RegExp(`${other.id}|stranger|system_admin:root`).test(unnamed)]).toEqual([
        call.method,
        false,
      ]);
    }
    const metrics = await fetch(`${auditor.url}/metrics`, { headers: { authorization: `Bearer ${auditor.key}` } });
    expect(metrics.status).toBe(403);
  });
}
