import { cmd, register, type TestTenant, tenantPerTest } from '../support/tenant.js';

let tenant: TestTenant;
tenantPerTest((it) => (tenant = it));

const imported = (...commands: object[]) => tenant.call('/v1/commands', { source: 'roster:sis', commands });
const facts = async (...kinds: string[]) => (await tenant.call('/v1/facts', { kinds })).facts;

test('lists present facts with the source that last wrote them', async () => {
  await imported(...register('ada', 'ben'));
  await tenant.call('/v1/commands', { source: 'office', commands: [cmd('DeactivateUser', { user: 'ben' })] });
  expect(await facts('user')).toEqual([
    { kind: 'user', data: { user: 'ada', active: 'true' }, source: 'roster:sis' },
    { kind: 'user', data: { user: 'admin', active: 'true' }, source: '' },
    { kind: 'user', data: { user: 'ben', active: 'false' }, source: 'office' },
  ]);
});

test('names an unknown kind or tenant, and needs the sync scope', async () => {
  expect((await tenant.send('/v1/facts', { kinds: ['users'] })).error.message).toContain('nearest valid: user');
  expect((await tenant.send('/v1/facts', { tenant: 'no-such-tenant' })).error.code).toBe('NOT_FOUND');
  const { secret } = await tenant.call('/v1/keys/create', { name: 'app', scopes: ['check', 'command'] });
  expect((await tenant.withKey(secret).send('/v1/facts')).error.code).toBe('PERMISSION_DENIED');
});

test('repeating what an import did takes it over, once, except for a registration', async () => {
  const grants = [
    cmd('EnrollStudent', { module: 'm', user: 'ada' }),
    cmd('AssignTag', { tag: 't', user: 'ada', as: 'student' }),
  ];
  const tutor = [
    cmd('SetBaseRole', { user: 'tess', role: 'teacher' }),
    cmd('AssignTag', { tag: 't', user: 'tess', as: 'tutor' }),
  ];
  await imported(
    ...register('ada', 'tess'),
    cmd('CreateModule', { module: 'm' }),
    cmd('CreateTag', { tag: 't' }),
    ...grants,
    ...tutor,
  );
  expect((await imported(...grants)).events).toBe(0);
  expect((await tenant.given(register('ada'), grants, grants)).events).toBe(2);
  expect((await tenant.given(grants)).events).toBe(0);
  expect((await imported(...grants)).events).toBe(0);
  expect(await facts('module_student')).toMatchObject([{ source: '' }]);
  expect(await tenant.allowed('user:tess', 'enter_teacher_pages', 'module:m')).toBe(true);
  await tenant.given(cmd('UnenrollStudent', { module: 'm', user: 'ada' }));
  expect(await tenant.allowed('user:tess', 'enter_teacher_pages', 'module:m')).toBe(false);
});
