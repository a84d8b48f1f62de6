import { cmd, register, TestTenant } from '../support/tenant.js';

const LATER = '2999-01-01T00:00:00.000Z';
let tenant: TestTenant;
let resources: string[];

const rolesOf = async (resource: string) => (await tenant.call('/v1/grants/roles', { resource })).roles;
const grantsOn = async (resource: string) => (await tenant.call('/v1/grants', { resource, pageSize: 1000 })).grants;
const byId = (a, b) => (a.id < b.id ? -1 : 1);

async function members(request: object, pageSize: number): Promise<any[]> {
  const found = [];
  let pageToken = '';
  do {
    const page = await tenant.call('/v1/grants/members', { ...request, pageSize, pageToken });
    found.push(...page.grants);
    pageToken = page.nextPageToken;
  } while (pageToken);
  return found;
}

// One of everything, each with a neighbour whose id begins the same.
beforeAll(async () => {
  tenant = await TestTenant.create();
  const things = { Unit: 'unit', Team: 'team', Group: 'group', Curriculum: 'curriculum', Course: 'course' };
  const more = { StudioCourse: 'course', Module: 'module', Tag: 'tag', Folder: 'folder' };
  await tenant.given(
    register('x/1', 'ada', 'ben', 'cleo', 'dev', 'eve'),
    cmd('SetBaseRole', { user: 'x/1', role: 'teacher' }),
    ['x/1', 'x/12'].flatMap((id) => [
      ...Object.entries({ ...things, ...more }).map(([type, field]) => cmd(`Create${type}`, { [field]: id })),
      cmd('CreateTutorial', { tutorial: id, folder: id }),
    ]),
    cmd('AssignOrganizationRole', { user: 'ada', role: 'author', unit: 'x/12' }),
    cmd('AssignCourseRole', { course: 'x/12', role: 'owner', to: 'user:ada' }),
    cmd('EnrollStudent', { module: 'x/12', user: 'ada' }),
  );
  const types = [...Object.values(things), 'studio_course', 'module', 'tag', 'folder', 'tutorial'];
  resources = [tenant.ref, ...types.map((type) => `${type}:x/1`)];
});
afterAll(() => tenant.delete());

test('every role that is offered can be given by its command, and is then listed as ListGrants lists it', async () => {
  for (const resource of resources) {
    const commands = [];
    for (const { role, subjectTypes } of await rolesOf(resource)) {
      for (const [index, subjectType] of subjectTypes.entries()) {
        const subject = `${subjectType}:x/1`;
        const { type, fields } = await tenant.call('/v1/grants/command', { subject, role, resource });
        commands.push(cmd(type, { ...fields, ...(index === 1 && { startsAt: LATER }) }));
      }
    }
    expect((await tenant.given(commands)).events).toBeGreaterThanOrEqual(Math.max(1, commands.length));

    const listed = [];
    for (const { role, count, mayHaveInactive } of await rolesOf(resource)) {
      const inForce = await members({ resource, role }, 100);
      expect([resource, role, inForce.length]).toEqual([resource, role, count]);
      listed.push(...inForce, ...(mayHaveInactive ? await members({ resource, role, inactive: true }, 100) : []));
    }
    expect(listed.sort(byId)).toEqual((await grantsOn(resource)).sort(byId));
  }
});

test.each([1, 2, 100])('each grant is listed once in pages of %i, whatever claims it has', async (pageSize) => {
  const [group, resource] = [`g${pageSize}`, `group:g${pageSize}`];
  const add = (user: string, terms = {}) => cmd('AddGroupMember', { group, user, ...terms });
  const pending = (user: string) => ['a', 'b', 'c'].map((claim) => add(user, { claim, startsAt: LATER }));
  await tenant.given(cmd('CreateGroup', { group }), add('ada'), add('ben'), add('dev'));
  await tenant.given(['ada', 'ben', 'cleo', 'eve'].flatMap(pending));
  const { id } = (await grantsOn(resource)).find(({ subject }) => subject === 'user:ben');
  await tenant.given(cmd('SuspendGrant', { grant: id }), cmd('DeactivateUser', { user: 'dev' }));

  const states = async (inactive: boolean) =>
    (await members({ resource, role: 'member', inactive }, pageSize)).map((it) => `${it.subject} ${it.state}`);
  expect(await states(false)).toEqual(['user:ada active', 'user:dev active']);
  expect((await states(true)).sort()).toEqual(['user:ben suspended', 'user:cleo pending', 'user:eve pending']);
  expect((await tenant.call('/v1/grants/members', { resource, role: 'member' })).deactivated).toEqual(['user:dev']);
  expect(await rolesOf(resource)).toEqual(
    expect.arrayContaining([{ role: 'coach', subjectTypes: ['user'], count: 0, mayHaveInactive: false }]),
  );
});

test.each([
  ['members', { resource: 'course:x/1', role: 'ownr' }, 'owner'],
  ['roles', { resource: 'tenant:other' }, 'is not the tenant'],
  ['command', { resource: 'unit:x/1', role: 'member', subject: 'group:x/1' }, 'valid types: user'],
  ['command', { resource: 'module:x/1', role: 'personal_tutor', subject: 'user:ada' }, 'cannot be given'],
])('%s refuses %j', async (route, request, cause) => {
  expect((await tenant.send(`/v1/grants/${route}`, request)).error).toEqual({
    code: 'INVALID_ARGUMENT',
    message: expect.stringContaining(cause),
  });
});
