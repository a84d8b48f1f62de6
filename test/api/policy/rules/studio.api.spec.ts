import { cmd, register, tenantPerTest, type TestTenant } from '../../../support/tenant.js';
import { expectEach } from './outcomes.js';

let t: TestTenant;
const auditor = (on: string) => cmd('AssignStudioRole', { role: 'auditor', to: 'user:bo', on });

tenantPerTest(async (tenant) => {
  await (t = tenant).given(register('ada', 'bo'), cmd('AssignTenantRole', { user: 'ada', role: 'course_creator' }));
  await t.as('user:ada', cmd('CreateStudioCourse', { course: 'c' }));
});

describe('studio', () => {
  it('makes the creator an admin, who fills the course in the next batch', async () => {
    const batch = [cmd('CreateStudioCourse', { course: 'x' }), auditor('studio_course:x')];
    await expectEach(t, 'PERMISSION_DENIED', [batch], 'user:ada');
    await expectEach(t, 'OK', batch, 'user:ada');
    expect(await t.subjects('studio_course:x', 'manage_course_team')).toEqual(['user:ada']);
  });

  it('asks `administer` of the tenant, so an admin may name a scope that is new or unknown', async () => {
    await expectEach(t, 'OK', [[cmd('CreateUnit', { unit: 'u' }), auditor('unit:u')]], 'user:admin');
    await expectEach(t, 'NOT_FOUND', ['unit:x', 'studio_course:x', 'tenant:x'].map(auditor), 'user:admin');
  });

  it('takes the names of the Open edX catalog', async () => {
    expect(await t.allowed('user:ada', 'courses.view_course', 'studio_course:c')).toBe(true);
    expect(await t.allowed('user:bo', 'courses.view_course', 'studio_course:c')).toBe(false);
    expect(await t.resources('user:ada', 'courses.export_tags', 'studio_course')).toEqual(['studio_course:c']);
    await t.given(cmd('AssignOrganizationRole', { user: 'bo', role: 'author' }));
    for (const name of ['courses.create_course', 'courses.create_studio_course']) {
      expect(await t.subjects(t.ref, name)).toEqual(['user:ada']);
    }
  });

  it('takes both published names of the grading permissions', async () => {
    await t.given(auditor('studio_course:c'));
    expect(await t.subjects('studio_course:c', 'courses.view_grading')).toEqual(['user:ada', 'user:bo']);
    expect(await t.subjects('studio_course:c', 'courses.edit_grading')).toEqual(['user:ada']);
  });

  it.each([
    ['courses.delete_course', 'studio_course:c'],
    ['delete', 'studio_course:c'],
    ['courses.is_admin', 'studio_course:c'],
    ['courses.view', 'course:c'],
  ])('knows no %s on %s', async (permission, resource) => {
    const { error } = await t.send('/v1/check', { subject: 'user:ada', permission, resource });
    expect(error.code).toBe('INVALID_ARGUMENT');
  });
});
