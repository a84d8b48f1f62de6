import { cmd, register, tenantPerTest, type TestTenant } from '../../../support/tenant.js';
import { words } from '../matrices/matrix.js';
import { expectEach } from './outcomes.js';

let t: TestTenant;
const module = 'm';
const PAGES = ['enter_student_pages', 'enter_teacher_pages'];
const OWNER = words(
  'edit_content enroll_students enroll_teachers resolve_activity view_stats view_student_data view_survey_stats',
);

const baseRole = (role: string) => cmd('SetBaseRole', { user: 'ada', role });
const define = (role: string, permissions: string[], description?: string) =>
  cmd('DefineTeacherRole', { role, permissions, description });
const teach = (role: string, user = 'ada') => cmd('AssignTeacherRole', { module, user, role });
const tag = (user: string, as: string) => cmd('AssignTag', { tag: 't', user, as });
const enroll = (user: string) => cmd('EnrollStudent', { module, user });
const ofAda = () => t.permissions('user:ada', 'module:m');

tenantPerTest((tenant) =>
  (t = tenant).given(
    register('ada', 'bo', 'cy'),
    baseRole('teacher'),
    cmd('CreateModule', { module }),
    cmd('CreateTag', { tag: 't' }),
    define('helper', ['view_stats']),
  ),
);

describe('teacher roles', () => {
  it('make the creator of a module its owner', async () => {
    await t.as('user:ada', cmd('CreateModule', { module: 'own' }));
    expect(await t.permissions('user:ada', 'module:own')).toEqual([...OWNER, ...PAGES].sort());
  });

  it('replace each other, and change for their holders at once', async () => {
    await t.given(teach('owner'), teach('helper'));
    expect(await ofAda()).toEqual([...PAGES, 'view_stats']);
    await t.given(define('helper', ['edit_content']));
    expect(await ofAda()).toEqual(['edit_content', ...PAGES]);
  });

  it('protect the two built in, and any in use', async () => {
    await expectEach(t, 'FAILED_PRECONDITION', [
      cmd('DeleteTeacherRole', { role: 'owner' }),
      cmd('DeleteTeacherRole', { role: 'personal_tutor' }),
      define('owner', OWNER.slice(1)),
      define('owner', [...OWNER, 'moderate_submissions']),
      define('personal_tutor', ['view_stats']),
      teach('personal_tutor'),
      [teach('helper'), cmd('DeleteTeacherRole', { role: 'helper' })],
    ]);
    await expectEach(t, 'NO_OP', [define('owner', OWNER), define('helper', ['view_stats', 'view_stats'])]);
    await expectEach(t, 'OK', [
      define('owner', OWNER, 'Leads the module'),
      [teach('helper'), cmd('DeleteModule', { module }), cmd('DeleteTeacherRole', { role: 'helper' })],
    ]);
  });

  it('are not for students, and end for good on becoming one', async () => {
    await expectEach(t, 'FAILED_PRECONDITION', [teach('helper', 'bo'), tag('bo', 'tutor')]);
    await t.given(teach('helper'), tag('ada', 'tutor'), tag('bo', 'student'), enroll('bo'), enroll('ada'));
    await t.given(baseRole('admin'));
    expect(await ofAda()).toEqual([...PAGES, 'view_stats']);
    await t.given(baseRole('student'), baseRole('teacher'));
    expect(await ofAda()).toEqual(['enter_student_pages']);
    expect(await t.subjects('module_student:m/bo', 'view_student_data')).toEqual([]);
  });
});

describe('tutor access', () => {
  it('lasts while any student of the tutor is enrolled', async () => {
    await t.given(tag('ada', 'tutor'), tag('bo', 'student'), enroll('bo'), enroll('cy'), tag('cy', 'student'));
    await t.given(cmd('UnenrollStudent', { module, user: 'bo' }));
    expect(await ofAda()).toEqual([...PAGES, 'view_stats']);
    expect(await t.resources('user:ada', 'view_student_data', 'module_student')).toEqual(['module_student:m/cy']);
    await t.given(cmd('UnassignTag', { tag: 't', user: 'cy', as: 'student' }));
    expect(await ofAda()).toEqual([]);
  });

  it('does not come from sharing a tag with another tutor', async () => {
    await t.given(
      cmd('SetBaseRole', { user: 'bo', role: 'teacher' }),
      tag('ada', 'tutor'),
      tag('bo', 'tutor'),
      enroll('bo'),
    );
    expect(await ofAda()).toEqual([]);
    expect(await t.subjects('module_student:m/bo', 'view_student_data')).toEqual([]);
  });

  it('reaches a student whose ids are as long as ids can be', async () => {
    const [long, user] = ['%'.repeat(255), '/'.repeat(255)];
    await t.given(register(user), cmd('CreateModule', { module: long }), cmd('EnrollStudent', { module: long, user }));
    await t.given(tag('ada', 'tutor'), tag(user, 'student'));
    const resource = `module_student:${'%25'.repeat(255)}/${'%2F'.repeat(255)}`;
    expect(await t.resources('user:ada', 'view_student_data', 'module_student')).toEqual([resource]);
    expect(await t.allowed('user:ada', 'view_student_data', resource)).toBe(true);
  });
});
