import fc from 'fast-check';
import { HallpassError } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { inMemory } from '../../../../test/properties/runs.js';
import { rawMessageOf, readMessage } from './message.js';

const event = {
  specversion: '1.0',
  id: '7',
  source: '/hr',
  type: 'hallpass.v1.TeamMemberAdded',
  tenant: 'uni',
  data: { team: 'support', user: 'zoë' },
};
const { data, ...attributes } = event;
const binary = Object.fromEntries(Object.entries(attributes).map(([name, it]) => [`ce_${name}`, Buffer.from(it)]));

const read = (value: string | Buffer | null, headers = {}) =>
  readMessage(rawMessageOf({ headers, value: typeof value === 'string' ? Buffer.from(value) : value }));
const changed = (changes: object) => JSON.stringify({ ...event, ...changes });

test.each<[string, string | Buffer, object?]>([
  ['structured mode', changed({}), { 'Content-Type': 'application/cloudevents+json; charset=UTF-8' }],
  ['no content type', changed({})],
  ['a bare event name', changed({ type: 'TeamMemberAdded' })],
  ['other extensions', changed({ partitionkey: 'uni', actor: 'user:ada' })],
  ['data in base64', changed({ data: undefined, data_base64: Buffer.from(JSON.stringify(data)).toString('base64') })],
  ['a byte-order mark', `\uFEFF${changed({})}`],
  ['UTF-16', Buffer.from(changed({}), 'utf16le')],
  ['a decomposed id', changed({}).normalize('NFD')],
  ['binary mode', JSON.stringify(data), { ...binary, 'content-type': 'application/json' }],
])('reads %s', (_, value, headers = {}) => {
  const command = policy.parseCommand({ type: 'AddTeamMember', ...data }, '');
  expect(read(value, headers).request).toEqual({
    batch: { tenant: 'uni', origin: { key: 'inbox', source: '/hr' }, commands: [command] },
    receiptKey: '/hr\t7',
  });
});

test.each<[string | Buffer | null, string]>([
  [null, 'is empty'],
  ['{', 'not JSON'],
  [`[${changed({})}]`, 'one CloudEvent'],
  [Buffer.from(changed({}), 'latin1'), 'not valid UTF-8'],
  [changed({ padding: 'x'.repeat(70_000) }), 'over 64 KiB'],
  [changed({ specversion: '0.3' }), 'must be "1.0"'],
  [changed({ id: undefined }), 'id is missing'],
  [changed({ id: 7 }), 'must be text'],
  [changed({ tenant: undefined }), 'tenant is missing'],
  [changed({ tenant: '_platform' }), 'tenant "_platform" must be'],
  [changed({ type: 'TeamMemberAded' }), 'TeamMemberAdded'],
  [changed({ type: 'AddTeamMember' }), 'whose event is TeamMemberAdded'],
  [changed({ type: 'AgentRoleCounted' }), 'unknown type'],
  [changed({ data: 'text' }), 'fields of AddTeamMember'],
  [changed({ data: { ...data, until: '2030' } }), 'data: unknown field "until"'],
  [changed({ data: { ...data, type: 'DeleteTenant' } }), 'data: unknown field "type"'],
  [changed({}).replace('"user":', '"user":"ada","user":'), 'the key "user" twice'],
  [changed({}).replace('"tenant":', '"tenant":"other","tenant":'), 'the key "tenant" twice'],
  [changed({ data: undefined, data_base64: btoa('{"team":"a","user":"b","user":"c"}') }), 'the key "user" twice'],
])('refuses bad message %#', (value, reason) => {
  expect(read(value).request).toMatchObject({ code: 'INVALID_ARGUMENT', message: expect.stringContaining(reason) });
});

test('in binary mode a repeated key or header is refused, and the letter still shows its tenant', () => {
  const refusal = (message: string) => ({ tenant: 'uni', request: { message: expect.stringContaining(message) } });
  expect(read('{"team":"a","user":"b","user":"c"}', binary)).toMatchObject(refusal('the key "user" twice'));
  const twice = (...types: string[]) => read(JSON.stringify(data), { ...binary, ce_type: types });
  expect(twice('TeamMemberRemoved', 'TeamMemberAdded')).toMatchObject(refusal('ce_type has two different values'));
  expect(twice('TeamMemberAdded', 'TeamMemberAdded').request).toHaveProperty('batch');
});

test.each(['SystemAdminAppointed', 'SystemAdminDismissed', 'TenantCreated', 'TenantDeleted'])('refuses %s', (type) => {
  expect(read(changed({ type })).request).toMatchObject({ code: 'PERMISSION_DENIED' });
});

test('refuses the events of a later contract by name', () => {
  expect(read(changed({ type: 'hallpass.v2.TeamMemberAdded' })).request).toMatchObject({
    message: expect.stringContaining('has format version 2'),
  });
});

test('no two commands record the same event, so each event has one meaning', () => {
  expect(new Set([...policy.commands.values()].map((type) => type.event)).size).toBe(policy.commands.size);
});

test('whatever the fields hold, a message gives a request or a reason', () => {
  const messages = fc.constantFrom(...policy.commands.values()).chain((type) => {
    const fields = fc.record(Object.fromEntries(Object.keys(type.fields).map((name) => [name, fc.jsonValue()])));
    return fields.map((it) => changed({ type: type.event, data: it }));
  });
  fc.assert(
    fc.property(messages, (message) => {
      const { request, tenant } = read(message);
      expect(tenant).toBe('uni');
      if (request instanceof HallpassError) expect(request.message).not.toContain('cannot be read');
    }),
    inMemory(300),
  );
});
