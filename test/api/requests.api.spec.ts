import { cmd, post, register, sharedServer, tenantPerTest, TestTenant } from '../support/tenant.js';

let t: TestTenant;
tenantPerTest((tenant) => (t = tenant));

const check = { subject: 'user:admin', permission: 'view', resource: 'course:x' };
const errorOf = async (path: string, body: object) => (await t.send(path, body)).error;

function raw(path: string, body: string | Buffer, type = 'application/json') {
  const { url, key } = sharedServer();
  return fetch(url + path, { method: 'POST', headers: { authorization: `Bearer ${key}`, 'content-type': type }, body });
}

describe('a bad check names the field, the value and the way out', () => {
  test.each([
    [{ permission: 'veiw' }, 'permission "veiw" is unknown on course; nearest valid: view'],
    [{ permission: 'is_staff' }, 'permission "is_staff" is unknown on course'],
    [{ permission: 'owner' }, 'permission "owner" is unknown on course'],
    [{ resource: 'corse:x' }, 'the type of resource "corse" is unknown; nearest valid: course'],
    [{ resource: 'projection:x' }, 'the type of resource "projection" is unknown'],
    [{ resource: 'algebra' }, 'resource "algebra" must be type:id'],
    [{ resource: 'course:' }, 'the id of resource "" must not be empty'],
    [{ subject: 'group:g' }, 'subject "group:g" must be user:<id>'],
    [{ subject: 'user:a\nb' }, '"a\\nb" must not contain control characters'],
    [{ subject: 'user:\ud800' }, 'must not contain lone surrogates'],
    [{ subject: `user:${'é'.repeat(128)}` }, 'must be at most 255 bytes'],
    [{ subject: 7 }, 'subject 7 must be text'],
    [{ tenant: 'Upper' }, 'tenant "Upper" must be 1 to 63 of a-z'],
    [{ tenant: '_platform' }, 'tenant "_platform" must be'],
    [{ tenant: undefined }, 'tenant is missing'],
    [{ consistency: 'eventual' }, 'consistency "eventual" must be full or fast'],
    [{ atLeast: 'nonsense' }, 'atLeast "nonsense" is not a token'],
    [{ atleast: 'x' }, 'unknown field "atleast"; nearest valid: atLeast'],
  ])('%j', async (change, message) => {
    expect(await errorOf('/v1/check', { ...check, ...change })).toEqual({
      code: 'INVALID_ARGUMENT',
      message: expect.stringContaining(message),
    });
  });
});

test('an unknown tenant, user or resource is denied, with defaults written out', async () => {
  const admin = { subject: 'user:admin', permission: 'administer', resource: t.ref };
  expect(await t.call('/v1/check', admin)).toEqual({ allowed: true, warnings: [] });
  for (const unknown of [
    { tenant: 'nobody-made-this', resource: 'tenant:nobody-made-this', subject: 'system_admin:root' },
    { subject: 'user:stranger' },
    { resource: 'tenant:another' },
  ]) {
    expect(await t.call('/v1/check', { ...admin, ...unknown })).toEqual({ allowed: false, warnings: [] });
  }
});

test.each([null, ''])('the actor %j is refused, not taken for a system of record', async (actor) => {
  const commands = [{ type: 'RegisterUser', user: 'ada' }];
  expect(await errorOf('/v1/commands', { actor, commands })).toEqual({
    code: 'INVALID_ARGUMENT',
    message: expect.stringMatching(/^actor .* it out$/),
  });
});

test('the platform needs no tenant', async () => {
  const question = { tenant: undefined, permission: 'create_tenant', resource: 'platform:main' };
  expect((await t.call('/v1/check', { ...question, subject: 'system_admin:root' })).allowed).toBe(true);
  expect((await t.call('/v1/check', { ...question, subject: 'user:root' })).allowed).toBe(false);
});

test('a bad check in a batch fails alone, in its place', async () => {
  const good = { subject: 'user:admin', permission: 'administer', resource: t.ref };
  const { results } = await t.call('/v1/check/batch', { checks: [good, { ...good, permission: 'nope' }, check, good] });
  expect(results).toEqual([
    { allowed: true, warnings: [] },
    { allowed: false, warnings: [], error: { code: 'INVALID_ARGUMENT', message: expect.stringContaining('"nope"') } },
    { allowed: false, warnings: [] },
    { allowed: true, warnings: [] },
  ]);
  expect((await errorOf('/v1/check/batch', { checks: Array(1001).fill(good) })).message).toContain('at most 1000');
});

test('ids are compared after NFC, and exactly otherwise', async () => {
  const [composed, decomposed] = ['jos\u00e9', 'jose\u0301'];
  await t.given(register(decomposed), cmd('AssignTenantRole', { user: composed, role: 'tenant_admin' }));
  expect(await t.allowed(`user:${decomposed}`, 'administer', t.ref)).toBe(true);
  expect(await t.allowed('user:JOS\u00c9', 'administer', t.ref)).toBe(false);
  expect(await t.subjects(t.ref, 'enter_quality')).toEqual(['user:admin', `user:${composed}`]);
});

describe('a bad command changes nothing', () => {
  test.each([
    [cmd('Frobnicate'), 'commands[1]: unknown type "Frobnicate"'],
    [cmd('registerUser', { user: 'x' }), 'nearest valid: RegisterUser'],
    ['RegisterUser', 'commands[1]: a command is an object with a type'],
    [cmd('RegisterUser'), 'commands[1] (RegisterUser): user is missing'],
    [cmd('RegisterUser', { user: 42 }), 'user 42 must be text'],
    [cmd('RegisterUser', { user: 'x', usr: 'y' }), 'unknown field "usr"; valid: user'],
    [cmd('RegisterUser', { user: 'x', decide: 'y' }), 'unknown field "decide"'],
    [JSON.parse('{"type": "RegisterUser", "user": "x", "__proto__": {}}'), 'unknown field "__proto__"'],
    [cmd('AssignOrganizationRole', { user: 'ada', role: 'author', unit: '' }), 'unit "" must not be empty'],
    [cmd('AssignTenantRole', { user: 'ada', role: 'king' }), 'role "king" must be one of tenant_admin'],
    [cmd('AssignManager', { user: 'ada', of: 'group:g' }), 'of "group:g" must be unit:<id> or team:<id>'],
    [
      cmd('SetCourseAccess', { course: 'x', open: 'yes', guests: false, clearances: [] }),
      'open "yes" must be true or false',
    ],
    [
      cmd('SetCourseAccess', { course: 'x', open: true, guests: false, clearances: 'copy' }),
      'clearances "copy" must be a list',
    ],
    [cmd('AppointSystemAdmin', { systemAdmin: 'x' }), 'commands[1]: system admins have a log of their own'],
  ])('%j', async (command, message) => {
    expect(await errorOf('/v1/commands', { commands: [...register('ada'), command] })).toEqual({
      code: 'INVALID_ARGUMENT',
      message: expect.stringContaining(message),
    });
    expect((await t.given(register('ada'))).events).toBe(1);
  });
});

test('a misspelt actor field is refused, not taken for a system of record', async () => {
  expect((await errorOf('/v1/commands', { acter: 'user:nobody', commands: register('ada') })).code).toBe(
    'INVALID_ARGUMENT',
  );
});

test('an id that is given with its type is not answered with the advice to create it', async () => {
  expect(await errorOf('/v1/commands', { commands: [cmd('DeactivateUser', { user: 'user:admin' })] })).toEqual({
    code: 'NOT_FOUND',
    message: expect.stringContaining('"user:user:admin" does not exist; give the id without "user:"'),
  });
});

test('a GET of a call is told to POST', async () => {
  const { error } = await (await fetch(`${t.target.url}/v1/check`)).json();
  expect(error.message).toContain('calls are POSTs');
});

test('errors have their HTTP statuses', async () => {
  const statusOf = async (body: object) => (await post(t.target, '/v1/commands', { tenant: t.id, ...body })).status;
  expect(await statusOf({ commands: [] })).toBe(400);
  expect(await statusOf({ actor: 'user:nobody', commands: register('ada') })).toBe(403);
  expect(await statusOf({ commands: [cmd('DeleteTeam', { team: 'none' })] })).toBe(404);
  expect(await statusOf({ commands: [cmd('CreateTenant', { admin: 'x' })] })).toBe(409);
  expect(await statusOf({ commands: [cmd('DeactivateUser', { user: 'admin' })] })).toBe(409);
});

test.each([
  ['not JSON', '{"tenant": ', 400, 'the body is not JSON'],
  ['not an object', '[]', 400, 'the body must be a JSON object'],
  ['not UTF-8', Buffer.from('{"subject": "user:jos\xe9"}', 'latin1'), 400, 'not valid UTF-8'],
  ['nested deeply', `{"subject": ${'['.repeat(100_000)}${']'.repeat(100_000)}}`, 400, 'more than 128 levels'],
  ['ambiguous', '{"subject": "user:a", "subject": "user:b"}', 400, 'the key "subject" twice'],
  ['over 4 MiB', JSON.stringify({ subject: 'x'.repeat(4 * 2 ** 20) }), 413, 'over 4 MiB'],
])('a body that is %s is refused', async (_, body, status, message) => {
  const response = await raw('/v1/check', body);
  expect([response.status, ((await response.json()) as any).error.message]).toEqual([
    status,
    expect.stringContaining(message),
  ]);
});

test('a batch with two actors runs as neither', async () => {
  const rest = JSON.stringify({
    tenant: t.id,
    actor: 'user:admin',
    commands: [cmd('CreateGroup', { group: 'twice' })],
  });
  expect((await raw('/v1/commands', `{"actor": "user:nobody", ${rest.slice(1)}`)).status).toBe(400);
  expect((await raw('/v1/commands', rest)).status).toBe(200);
});

test("JSON is taken under curl's default content type too", async () => {
  const response = await raw(
    '/v1/check',
    JSON.stringify({ tenant: t.id, ...check }),
    'application/x-www-form-urlencoded',
  );
  expect(await response.json()).toEqual({ allowed: false, warnings: [] });
});

describe('paging', () => {
  const question = { subject: 'user:admin', permission: 'edit', type: 'course' };
  const own = (...courses: string[]) =>
    courses.flatMap((course) => [
      cmd('CreateCourse', { course }),
      cmd('AssignCourseRole', { course, role: 'owner', to: 'user:admin' }),
    ]);

  test('gives each match once, and later pages reflect a revocation', async () => {
    await t.given(own('b', 'c', 'd', 'e'), cmd('AssignOrganizationRole', { user: 'admin', role: 'principal' }));
    const first = await t.call('/v1/lookup/resources', { ...question, pageSize: 2 });
    expect(first.resources).toEqual(['course:b', 'course:c']);
    await t.given(own('a'), cmd('UnassignCourseRole', { course: 'd', role: 'owner', to: 'user:admin' }));
    expect(await t.call('/v1/lookup/resources', { ...question, pageSize: 2, pageToken: first.nextPageToken })).toEqual({
      resources: ['course:e'],
      nextPageToken: '',
    });
  });

  test("refuses another lookup's token", async () => {
    await t.given(own('a', 'b'));
    const { nextPageToken: pageToken } = await t.call('/v1/lookup/resources', { ...question, pageSize: 1 });
    expect((await errorOf('/v1/lookup/resources', { ...question, permission: 'view', pageToken })).code).toBe(
      'INVALID_ARGUMENT',
    );
  });
});
