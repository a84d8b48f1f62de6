import { cli } from '../support/server.mjs';
import { adding, BUNDLED, COACHES_VIEW_REVIEW, edit, redefining } from '../support/schema-edits.js';
import { cmd, register, TestTenant } from '../support/tenant.js';

let tenant: TestTenant;

/** The plan and the changes, or the error. */
async function diff(text: string, options: object = {}, { target, id } = tenant) {
  const response = await fetch(`${target.url}/v1/schema/diff`, {
    method: 'POST',
    headers: { authorization: `Bearer ${target.key}`, 'content-type': 'application/json' },
    body: JSON.stringify({ tenant: id, text, ...options }),
  });
  const lines = (await response.text()).trim().split('\n');
  const messages = lines.map((line) => JSON.parse(line));
  return { ...messages[0].plan, error: messages.at(-1).error, changes: messages.flatMap(({ change }) => change ?? []) };
}

beforeAll(async () => {
  tenant = await TestTenant.create();
  const role = (course: string, role: string, to: string) => cmd('AssignCourseRole', { course, role, to });
  const course = (course: string, status: string) => [
    cmd('CreateCourse', { course }),
    cmd('ChangeCourseStatus', { course, status }),
  ];
  await tenant.given(
    register('direct', 'in-team', 'of-group', 'of-curriculum', 'owner-too', 'gone', 'elsewhere', 'student'),
    course('review-1', 'review'),
    course('review-2', 'review'),
    course('early', 'preparation'),
    course('live', 'published'),
    cmd('CreateTeam', { team: 't' }),
    cmd('AddTeamMember', { team: 't', user: 'in-team' }),
    cmd('CreateGroup', { group: 'g' }),
    cmd('AddGroupCoach', { group: 'g', user: 'of-group' }),
    cmd('AddGroupMember', { group: 'g', user: 'student' }),
    cmd('CreateCurriculum', { curriculum: 'c' }),
    cmd('AssignCurriculumRole', { curriculum: 'c', user: 'of-curriculum', role: 'coach' }),
    ['user:direct', 'team:t', 'user:owner-too', 'user:gone'].map((to) => role('review-1', 'coach', to)),
    role('review-1', 'owner', 'user:owner-too'),
    ['group:g', 'curriculum:c'].map((to) => cmd('LinkCourse', { course: 'review-2', to })),
    ['early', 'live'].map((id) => role(id, 'coach', 'user:elsewhere')),
    cmd('DeactivateUser', { user: 'gone' }),
  );
});
afterAll(() => tenant.delete());

test('"coaches may view courses in review" names exactly those coaches, and changes nothing', async () => {
  const { scopes, changes, definitions } = await diff(COACHES_VIEW_REVIEW);
  expect(changes).toEqual([
    { resource: 'course:review-1', permission: 'view', gained: ['user:direct', 'user:in-team'], lost: [] },
    { resource: 'course:review-2', permission: 'view', gained: ['user:of-curriculum', 'user:of-group'], lost: [] },
  ]);
  expect(scopes).toEqual([{ type: 'course', permissions: ['view'], resources: 4, compared: 4 }]);
  expect(definitions.map(({ name }: any) => name).sort()).toEqual(['is_former_view', 'view']);
  expect(await tenant.allowed('user:direct', 'view', 'course:review-1')).toBe(false);
});

test('a change in a helper of another type reaches the permissions that read it', async () => {
  const { changes } = await diff(redefining(BUNDLED, 'curriculum', 'is_class_teacher', 'OLD + coach'));
  expect(changes).toEqual(
    ['view_members', 'manage_attendance', 'view_attendance'].map((permission) => ({
      resource: 'course:review-2',
      permission,
      gained: ['user:of-curriculum'],
      lost: [],
    })),
  );
});

test('a renamed permission is lost under one name and gained under the other', async () => {
  const { changes } = await diff(edit(BUNDLED, 'course', /permission export =/, 'permission download ='));
  expect(changes).toEqual([
    { resource: 'course:review-1', permission: 'export', gained: [], lost: ['user:owner-too'] },
    { resource: 'course:review-1', permission: 'download', gained: ['user:owner-too'], lost: [] },
  ]);
});

test('comments and layout are no change', async () => {
  const relaid = `// New.\n${BUNDLED.replace(/^(\tpermission [^/\n]*? \+) /gm, '$1 // or\n')}`;
  expect(await diff(relaid)).toMatchObject({ definitions: [], scopes: [], changes: [] });
});

test('the command line says when it has only sampled', async () => {
  const env = { HALLPASS_URL: tenant.target.url, HALLPASS_API_KEY: tenant.target.key };
  const { code, stdout } = await cli(['schema', 'diff', '-', '-t', tenant.id, '--sample', '3'], {
    env,
    input: COACHES_VIEW_REVIEW,
  });
  expect(code).toBe(0);
  expect(stdout).toContain('course (a SAMPLE of 3 of 4): view');
  expect(stdout).toMatch(/[24] gained, 0 lost in the sample; add --all/);
});

test('a bound key learns nothing of system admins, and cannot change the schema', async () => {
  const keyOf = async (scope: string, bound: boolean) =>
    tenant.withKey((await tenant.call('/v1/keys/create', { scopes: [scope], tenant: bound ? tenant.id : '' })).secret);
  const [boundAdmin, syncer] = [await keyOf('admin', true), await keyOf('sync', false)];
  const text = adding(
    redefining(BUNDLED, 'tenant', 'enter_console', 'nil'),
    'platform',
    'permission audit = system_admin',
  );
  const resources = async (by: TestTenant) => (await diff(text, {}, by)).changes.map(({ resource }: any) => resource);
  expect(await resources(tenant)).toEqual(['platform:main', tenant.ref]);
  expect((await diff(text, {}, boundAdmin)).changes).toEqual([
    { resource: tenant.ref, permission: 'enter_console', gained: [], lost: ['user:admin'] },
  ]);

  for (const by of [boundAdmin, syncer]) {
    expect((await by.send('/v1/schema/apply', { text, tenant: undefined })).error.code).toBe('PERMISSION_DENIED');
    expect((await by.send('/v1/schema/reset', { tenant: undefined })).error.code).toBe('PERMISSION_DENIED');
  }
});

test('a broken schema and an unknown tenant are errors, not an empty difference', async () => {
  const broken = await diff(adding(BUNDLED, 'course', 'permission extra = veiw'), { fileName: 'mine.zed' });
  expect(broken.error.message).toMatch(/^mine\.zed:\d+:21: error: course has no veiw/);
  expect((await diff(COACHES_VIEW_REVIEW, { tenant: 'no-such-tenant' })).error.code).toBe('NOT_FOUND');
});
