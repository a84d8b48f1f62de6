import { cmd, register, tenantPerTest, type TestTenant } from '../../../support/tenant.js';
import { chain } from '../matrices/matrix.js';
import { expectEach } from './outcomes.js';

let t: TestTenant;
const course = 'c';
const [trash, restore, purge] = ['Trash', 'Restore', 'Purge'].map((verb) =>
  cmd(`${verb}Course`, { course }),
) as object[];
const status = (value: string) => cmd('ChangeCourseStatus', { course, status: value });

tenantPerTest(async (tenant) => {
  await (t = tenant).given(register('ada', 'bo'), cmd('AssignOrganizationRole', { user: 'ada', role: 'author' }));
  await t.as('user:ada', cmd('CreateCourse', { course }));
});

describe('courses', () => {
  it('start in preparation, closed, and owned by a user who creates them', async () => {
    await t.given(cmd('CreateCourse', { course: 'imported' }));
    expect(await t.resources('user:ada', 'edit', 'course')).toEqual(['course:c']);
    await expectEach(t, 'NO_OP', [
      status('preparation'),
      cmd('SetCourseAccess', { course, open: false, guests: false, clearances: [] }),
    ]);
  });

  it('enter and leave the trash only by the commands for that', async () => {
    await expectEach(t, 'FAILED_PRECONDITION', [status('trash'), restore, purge, [trash, status('published')]]);
    await expectEach(t, 'INVALID_ARGUMENT', [status('deleted')]);
    await expectEach(t, 'OK', [status('finished'), status('review'), trash]);
    await expectEach(t, 'NO_OP', [trash]);
    await expectEach(t, 'ALREADY_EXISTS', [cmd('CreateCourse', { course })]);
  });

  it('come back finished with their roles, but empty after a purge', async () => {
    await t.given(cmd('AssignCourseRole', { course, role: 'participant', to: 'user:bo' }), trash, restore);
    expect(await t.subjects('course:c', 'view')).toEqual(['user:ada', 'user:bo']);
    expect(await t.subjects('course:c', 'edit')).toEqual([]);
    await t.given(
      cmd('SetCourseAccess', { course, open: true, guests: true, clearances: ['copy'] }),
      [trash, purge, cmd('CreateCourse', { course })],
      status('published'),
    );
    expect(await t.subjects('course:c', 'view')).toEqual([]);
  });

  it('keep a participant until the last of their ways in is gone', async () => {
    await t.given(
      status('published'),
      cmd('CreateGroup', { group: 'g' }),
      cmd('AddGroupMember', { group: 'g', user: 'bo' }),
      cmd('AssignCourseRole', { course, role: 'participant', to: 'group:g' }),
      cmd('LinkCourse', { course, to: 'group:g' }),
    );
    await t.given(cmd('UnlinkCourse', { course, to: 'group:g' }));
    expect(await t.allowed('user:bo', 'view', 'course:c')).toBe(true);
    await t.given(cmd('UnassignCourseRole', { course, role: 'participant', to: 'group:g' }));
    expect(await t.allowed('user:bo', 'view', 'course:c')).toBe(false);
  });

  it('follow the roles of the unit that they move to', async () => {
    await t.given(
      cmd('CreateUnit', { unit: 'u' }),
      cmd('AssignOrganizationRole', { user: 'bo', role: 'principal', unit: 'u' }),
      cmd('MoveCourse', { course, unit: 'u' }),
    );
    await expectEach(t, 'NO_OP', [cmd('UnassignOrganizationRole', { user: 'bo', role: 'principal' })]);
    expect(await t.allowed('user:bo', 'view', 'course:c')).toBe(true);
    await t.given(cmd('MoveCourse', { course }));
    expect(await t.allowed('user:bo', 'view', 'course:c')).toBe(false);
  });
});

describe('curricula', () => {
  it('stop at 12 levels, and go with their elements, roles and links', async () => {
    const curricula = chain('k', 12, (curriculum, parent) => cmd('CreateCurriculum', { curriculum, parent }));
    const coach = cmd('AssignCurriculumRole', { curriculum: 'k12', user: 'bo', role: 'coach' });
    await t.given(curricula, coach, cmd('LinkCourse', { course, to: 'curriculum:k12' }));
    await expectEach(t, 'FAILED_PRECONDITION', [cmd('CreateCurriculum', { curriculum: 'x', parent: 'k12' })]);
    expect(await t.allowed('user:bo', 'manage_coaching', 'course:c')).toBe(true);
    await expectEach(t, 'OK', [cmd('DeleteCurriculum', { curriculum: 'k1' }), curricula, coach]);
    expect(await t.permissions('user:bo', 'course:c')).toEqual([]);
  });
});
