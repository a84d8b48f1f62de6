import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import * as grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { parse } from 'yaml';
import { cli } from '../support/server.mjs';
import { cmd, post, register, TestTenant } from '../support/tenant.js';
import { flawsOf } from './invariants.js';

let t: TestTenant;
const explain = (subject: string, permission: string, resource: string, as = t) =>
  as.call('/v1/explain', { subject: subject.includes(':') ? subject : `user:${subject}`, permission, resource });

const STUDIO = 'studio_course:course-v1:Demo+ALG101+2027';

beforeAll(async () => {
  t = await TestTenant.create();
  const demo = parse(readFileSync('examples/university.yaml', 'utf8'));
  await t.given(
    register('rosa'),
    demo.filter(({ type }) => type !== 'CreateTenant'),
    register('x-author', 'x-super', 'x-reader'),
    cmd('AssignOrganizationRole', { user: 'x-author', role: 'author' }),
    cmd('AssignTenantRole', { user: 'x-super', role: 'superuser' }),
    cmd('AddGroupMember', { group: 'tutorials_users', user: 'x-reader' }),
    cmd('CreateCourse', { course: 'x-binned' }),
    cmd('AssignCourseRole', { course: 'x-binned', role: 'owner', to: 'group:first-years' }),
    cmd('TrashCourse', { course: 'x-binned' }),
    cmd('CreateFolder', { folder: 'x-locked', visibility: 'protected' }),
    cmd('CreateFolder', { folder: 'x-system', system: true }),
    cmd('AddFolderAdmin', { folder: 'x-system', to: 'user:mina' }),
    cmd('CreateModule', { module: 'x-physics' }),
    cmd('EnrollStudent', { module: 'x-physics', user: 'cleo' }),
    cmd('CreateQualityRecord', { kind: 'evaluation', id: 'x-ada', about: 'ada' }),
    cmd('CreateTeam', { team: 'x-leads', unit: 'services' }),
    cmd('AddTeamMember', { team: 'x-leads', user: 'mina' }),
  );
});
afterAll(() => t.delete());

// A question, and the first sentence of its summary.
const AREAS = {
  directory: `
    admin administer tenant:T
      Allowed: user:admin is an admin of tenant:T.
    system_admin:root administer tenant:T
      Allowed: system_admin:root is a system admin of platform:main, which is the host of tenant:T.
    admin delete tenant:T
      Denied: delete on tenant:T is never granted to a user.
    system_admin:nobody delete tenant:T
      Denied: system_admin:nobody is not appointed.
    admin administer tenant:other
      Denied: tenant:other does not exist.
    nobody view course:algebra
      Denied: user:nobody is not registered in tenant:T.
    ada view course:nothing
      Denied: course:nothing does not exist.
    dev view course:algebra
      Denied: user:dev is a participant of course:algebra, but user:dev is deactivated.
    dev view_student_data module_student:calculus/ada
      Denied: user:dev is deactivated.`,
  courses: `
    ben view course:algebra
      Allowed: user:ben is a member of group:first-years, which is linked to course:algebra; course:algebra is published.
    priya view course:topology
      Allowed: user:priya is a principal of the courses in unit:science, which is above unit:mathematics, which is the unit of course:topology.
    guest:g1 view course:open-day
      Allowed: guest:g1 is admitted by the guest access of course:open-day; course:open-day is published.
    ada view course:topology
      Denied: user:ada is a participant of course:topology, but course:topology is in review, not published or finished.
    ada edit course:algebra
      Denied: user:ada is a participant of course:algebra, but that does not grant edit.
    sam view course:algebra
      Denied: user:sam has no role that grants view on course:algebra.
    guest:g1 view course:algebra
      Denied: course:algebra does not admit guests.
    x-author view course:algebra
      Denied: user:x-author is an author in tenant:T, but authors are not cleared to reference, copy or export course:algebra.
    ben manage_members course:x-binned
      Denied: user:ben is a member of group:first-years, and so an owner of course:x-binned, but course:x-binned is in the trash.
    olga restore course:algebra
      Denied: course:algebra is published, not in the trash.`,
  modules: `
    olga edit_content module:calculus
      Allowed: user:olga is a teacher of module:calculus with teacher_role:owner; edit_content is part of teacher_role:owner.
    tomas view_student_data module_student:calculus/ada
      Allowed: user:tomas is a tutor of tag:tutor-group-1, which is a student tag of person:ada, which is the student of module_student:calculus/ada.
    carlos edit_content module:calculus
      Denied: user:carlos is a teacher of module:calculus with teacher_role:marker, but edit_content is not part of teacher_role:marker.
    tomas view_student_data module_student:calculus/cleo
      Denied: user:tomas is a tutor of tag:tutor-group-1, but person:cleo shares no tag with user:tomas.
    tomas view_stats module:x-physics
      Denied: user:tomas is a tutor of tag:tutor-group-1, but no student of module:x-physics shares a tag with user:tomas.`,
  tutorials: `
    ada view lesson:exits
      Allowed: user:ada is a participant enrolled in tutorial:fire-drill, which is the tutorial of lesson:exits; tutorial:fire-drill is approved; folder:safety is approved.
    ada view tutorial:first-week
      Denied: user:ada is a participant enrolled in tutorial:first-week, but folder:onboarding is still a draft, not approved or expired.
    x-reader view folder:x-locked
      Denied: user:x-reader is a member of group:tutorials_users, and so a holder of the global permission view_folder, but folder:x-locked is protected, and folder:x-locked is still a draft, not approved or expired.
    mina change folder:x-system
      Denied: user:mina is a member of the admin team of folder:x-system, but folder:x-system is a system object.
    ada delete enrollment:fire-drill/ada
      Denied: user:ada is the holder of enrollment:fire-drill/ada, but user:ada is not a member of the team of folder:safety.
    x-super track_progress lesson:exits
      Denied: user:x-super is a superuser (a holder of every global permission), and that rules it out.`,
  quality: `
    mina edit evaluation:sam-autumn
      Allowed: user:mina is a manager of unit:services, which is the unit of team:help-desk, which is a team of person:sam, which is the subject of evaluation:sam-autumn.
    sam view evaluation:sam-autumn
      Allowed: user:sam is the subject of evaluation:sam-autumn; user:sam is an agent (a member of at least one team).
    ada view evaluation:x-ada
      Denied: user:ada is the subject of evaluation:x-ada, but user:ada is not an agent (a member of at least one team).
    mina create_evaluation person:mina
      Denied: user:mina is a manager of unit:services, which is the unit of team:x-leads, which is a team of person:mina, but user:mina is person:mina themself.`,
  studio: `
    carlos courses.edit_details ${STUDIO}
      Allowed: user:carlos is an editor of ${STUDIO}.
    carlos publish_course_content ${STUDIO}
      Denied: user:carlos is an editor of ${STUDIO}, but that does not grant publish_course_content.`,
};

describe.each(Object.entries(AREAS))('%s', (_, text) => {
  const cases = [...text.matchAll(/^ {4}(\S.*)\n +(.*)/gm)].map((it) => it.slice(1));
  test.each(cases)('%s', async (question, expected) => {
    const [subject, permission, resource] = question!.replace('tenant:T', t.ref).split(' ');
    const { summary } = await explain(subject!, permission!, resource!);
    expect(summary.split(' It would be granted')[0]).toBe(expected!.replaceAll('tenant:T', t.ref));
  });
});

test('a denial has its path, its shut gate, the events behind both, and the roles that would do', async () => {
  const { token } = await t.as(
    'user:olga',
    cmd('AssignCourseRole', { course: 'topology', role: 'coach', to: 'team:x-leads' }),
  );
  const question = { subject: 'user:mina', permission: 'view', resource: 'course:topology' };
  const answer = await t.call('/v1/explain', { ...question, atLeast: token, consistency: 'fast' });
  const event = (type: string, actor = '') => ({
    type,
    actor,
    position: expect.any(Number),
    time: expect.stringMatching(/^\d{4}-.*Z$/),
  });
  const gate = {
    open: false,
    kind: 'state',
    resource: 'course:topology',
    relation: 'review',
    needs: ['coach_access', 'published', 'finished'],
    words: 'course:topology is in review, not in coach access, published or finished',
    event: event('CourseStatusChanged'),
  };
  const steps = [
    {
      subject: 'user:mina',
      relation: 'member',
      resource: 'team:x-leads',
      words: 'user:mina is a member of team:x-leads',
      event: event('TeamMemberAdded'),
    },
    {
      subject: 'team:x-leads',
      relation: 'coach',
      resource: 'course:topology',
      words: 'anyone who is a member of team:x-leads is a coach of course:topology',
      event: event('CourseRoleAssigned', 'user:olga'),
    },
  ];
  expect(answer).toMatchObject({ allowed: false, paths: [{ steps, gates: [gate] }], gates: [gate], truncated: false });
  expect(answer.paths[0].steps[1].event.position).toBeGreaterThan(answer.paths[0].steps[0].event.position);
  expect(answer.roles[0]).toEqual({
    resource: 'course:topology',
    relation: 'owner',
    words: 'an owner of course:topology',
  });
  expect(answer.roles.map(({ relation }) => relation)).not.toContain('participant');
  expect(answer.summary).toContain('It would be granted to: an owner of course:topology; an administrator, ');
});

test('a warning is traced to what has expired', async () => {
  expect(await explain('olga', 'view', 'tutorial:old-lab-rules')).toMatchObject({
    allowed: true,
    warnings: ['expired'],
    summary: expect.stringMatching(/ Warning: tutorial:old-lab-rules is expired\.$/),
  });
});

test('the answer is the same when SpiceDB has it cached, and follows the next write', async () => {
  await t.given(register('x-new'), cmd('AddUnitMember', { unit: 'mathematics', user: 'x-new' }));
  const first = await explain('x-new', 'view', 'section:exit-map');
  expect(first.paths[0].steps.map(({ resource }) => resource.split(':')[0]).join(' ')).toBe(
    'unit unit folder tutorial lesson section',
  );
  expect(await t.allowed('user:x-new', 'view', 'section:exit-map')).toBe(true);
  expect(await explain('x-new', 'view', 'section:exit-map')).toEqual(first);
  await t.as('user:admin', cmd('DeactivateUser', { user: 'x-new' }));
  expect((await explain('x-new', 'view', 'section:exit-map')).gates).toMatchObject([
    { kind: 'subject', relation: 'deactivated', event: { type: 'UserDeactivated', actor: 'user:admin' } },
  ]);
});

test('ids stay as they were written, whatever they hold', async () => {
  const [user, module] = ['$& the user 名', 'the module/100%'];
  await t.given(
    register(user, '*'),
    cmd('SetBaseRole', { user, role: 'teacher' }),
    cmd('CreateModule', { module }),
    cmd('AssignTeacherRole', { module, user, role: 'marker' }),
    cmd('EnrollStudent', { module, user: '*' }),
  );
  expect((await explain(`user:${user}`, 'view_stats', `module:${module}`)).summary).toBe(
    `Allowed: user:${user} is a teacher of module:${module} with teacher_role:marker; view_stats is part of teacher_role:marker.`,
  );
  expect((await explain('user:*', 'enter_student_pages', `module:${module}`)).paths[0].steps).toMatchObject([
    { subject: 'user:*', event: { type: 'StudentEnrolled' } },
  ]);
});

test('a bound key learns nothing of system admins, and a key needs the check scope', async () => {
  await t.as(
    'system_admin:root',
    register('x-deputy'),
    cmd('AssignTenantRole', { user: 'x-deputy', role: 'tenant_admin' }),
  );
  const keyed = async (scope: string) =>
    t.withKey((await t.call('/v1/keys/create', { name: 'desk', scopes: [scope] })).secret);
  const bound = await keyed('check');
  const actorFor = async (as: TestTenant) =>
    (await explain('x-deputy', 'administer', t.ref, as)).paths[0].steps[0].event.actor;
  expect([await actorFor(t), await actorFor(bound)]).toEqual(['system_admin:root', 'system_admin']);
  for (const permission of ['administer', 'delete'])
    expect(JSON.stringify(await explain('ada', permission, t.ref, bound))).not.toMatch(/root|platform/);
  await expect(explain('system_admin:root', 'administer', t.ref, bound)).rejects.toThrow('PERMISSION_DENIED');
  await expect(explain('ada', 'create_tenant', 'platform:main', bound)).rejects.toThrow('PERMISSION_DENIED');
  await expect(explain('ada', 'view', 'course:algebra', await keyed('sync'))).rejects.toThrow('PERMISSION_DENIED');
});

test('the platform needs no tenant, an unknown or deleted tenant is named, and a typo is refused', async () => {
  const ask = async (question: object) => (await post(t.target, '/v1/explain', question)).body;
  const platform = await ask({ subject: 'system_admin:root', permission: 'create_tenant', resource: 'platform:main' });
  expect(platform.paths[0].steps).toMatchObject([{ event: { type: 'SystemAdminAppointed' } }]);
  const deleted = await TestTenant.create();
  await deleted.delete();
  for (const tenant of ['never-made', deleted.id]) {
    expect(await ask({ tenant, subject: 'user:admin', permission: 'view', resource: 'course:algebra' })).toMatchObject({
      summary: `Denied: tenant:${tenant} does not exist.`,
      gates: [{ kind: 'unknown_tenant' }],
    });
  }
  await expect(explain('ada', 'veiw', 'course:algebra')).rejects.toThrow(/INVALID_ARGUMENT.*view/);
});

const OTHERS = ['user:ada', 'user:dev', 'user:tomas', 'guest:g', 'user:x-reader', 'user:carlos', 'system_admin:root'];
const SWEPT = {
  tenant: ['T'],
  unit: ['mathematics'],
  person: ['sam'],
  evaluation: ['sam-autumn'],
  course: ['algebra', 'topology', 'x-binned'],
  studio_course: ['course-v1:Demo+ALG101+2027'],
  module: ['calculus'],
  module_student: ['calculus/ada'],
  folder: ['safety', 'x-system'],
  tutorial: ['old-lab-rules', 'first-week'],
  lesson: ['exits'],
  section: ['exit-map'],
  enrollment: ['fire-drill/ada'],
};

test('the verdict and the warnings are those of Check, for every permission of every type', async () => {
  const { resourceTypes } = await t.call('/v1/schema');
  const checks = [];
  for (const { name: type, permissions } of resourceTypes.filter(({ name }) => name !== 'platform')) {
    for (const [index, { name: permission }] of permissions.entries()) {
      const resources = (SWEPT[type] ?? ['none']).map((id) => `${type}:${id === 'T' ? t.id : id}`);
      const resource = resources[index % resources.length]!;
      // Someone who holds it, if anyone does, and someone who may not.
      const [holder = 'user:admin'] = (await t.subjects(resource, permission)).reverse();
      for (const subject of [holder, OTHERS[(checks.length / 2) % OTHERS.length]])
        checks.push({ subject, permission, resource });
    }
  }
  const { results } = await t.call('/v1/check/batch', { checks });
  for (const [index, asked] of checks.entries()) {
    const answer = await t.call('/v1/explain', asked);
    const { allowed, warnings } = results[index];
    expect({ asked, ...answer, flaws: flawsOf(asked, answer) }).toMatchObject({ asked, allowed, warnings, flaws: [] });
  }
  const allowed = results.filter((it) => it.allowed).length;
  expect(Math.min(allowed, results.length - allowed)).toBeGreaterThan(60);
}, 300_000);

test('gRPC gives the same explanation', async () => {
  const definition = loadSync('proto/hallpass/v1/check_service.proto', { longs: Number, arrays: true, defaults: true });
  const { CheckService } = (grpc.loadPackageDefinition(definition) as any).hallpass.v1;
  const client = new CheckService(t.target.grpcAddress, grpc.credentials.createInsecure());
  const metadata = new grpc.Metadata();
  metadata.set('authorization', `Bearer ${t.target.key}`);
  const question = { tenant: t.id, subject: 'guest:g1', permission: 'view', resource: 'course:topology' };
  const answer = await promisify(client.explain.bind(client))(question, metadata);
  client.close();
  expect(answer.gates.map(({ event }) => event?.type)).toEqual(['CourseStatusChanged', undefined]);
  expect(answer).toMatchObject(await t.call('/v1/explain', question));
});

test('hallpass explain prints the path and exits as check does', async () => {
  const env = { HALLPASS_URL: t.target.url, HALLPASS_API_KEY: t.target.key, HALLPASS_TENANT: t.id };
  const [denied, allowed, wrong] = await Promise.all([
    cli(['explain', 'user:ada', 'view', 'tutorial:first-week'], { env }),
    cli(['explain', 'user:ada', 'view', 'course:algebra', '--json'], { env }),
    cli(['explain', 'ada', 'view', 'course:algebra'], { env }),
  ]);
  expect([denied.code, allowed.code, wrong.code]).toEqual([1, 0, 2]);
  expect(denied.stdout).toMatch(
    /SHUT {2}folder:onboarding is still a draft.*\n +FolderCreated by a system of record, 2/,
  );
  expect(denied.stdout).toContain('Roles that would grant it\n  a member of the admin team of tutorial:first-week\n');
  expect(JSON.parse(allowed.stdout)).toEqual(await explain('ada', 'view', 'course:algebra'));
});

test('the past is explained as it was then: while the log can be undone, and once it must be replayed', async () => {
  const questions = Object.values(AREAS)
    .flatMap((text) => [...text.matchAll(/^ {4}(\S.*)/gm)])
    .map(([, line]) => line!.replace('tenant:T', t.ref).split(' ') as [string, string, string]);
  const then = [];
  for (const question of questions) then.push(await explain(...question));
  const at = String((await t.call('/v1/events', { pageSize: 1 })).head);
  const expectAsThen = async (remainder: number) => {
    for (const [index, [subject, permission, resource]] of questions.entries()) {
      if (index % 2 !== remainder) continue;
      const question = { subject: subject.includes(':') ? subject : `user:${subject}`, permission, resource, at };
      const { moment, ...past } = await t.call('/v1/history/explain', question);
      expect({ question, position: moment.position, ...past }).toEqual({ question, position: +at, ...then[index] });
    }
  };
  await t.given(
    cmd('DeactivateUser', { user: 'ada' }),
    cmd('ReactivateUser', { user: 'dev' }),
    cmd('ChangeCourseStatus', { course: 'topology', status: 'published' }),
    cmd('DeleteGroup', { group: 'first-years' }),
    cmd('DeleteModule', { module: 'calculus' }),
    cmd('CreateCourse', { course: 'nothing' }),
  );
  await expectAsThen(0);
  await t.delete();
  await expectAsThen(1);
});
