import { idOf } from '../../../grants/timed-log.js';
import { cmd, register } from '../../../support/tenant.js';
import { ADMINS, by, prepare, type Stage } from './cycle.js';

const startsAt = '2999-01-01T00:00:00Z';
const seat = { course: 'c', role: 'participant', to: 'user:pupil' };
const membership = { team: 't', user: 'pupil' };
const enrollment = { tutorial: 't', user: 'pupil' };
const leaver = prepare(register('leaver'), cmd('AddTeamMember', { team: 't', user: 'leaver' }));

/** Each asks what its grant's inverse does. */
function suspendResumeEnd(actors: string, grant: string, make: { type: string }) {
  return [prepare(make), ...['SuspendGrant', 'ResumeGrant', 'EndGrant'].map((type) => by(actors, type, { grant }))];
}

export const grants = (): Stage => ({
  cast: ['owner', 'coach', 'pupil', 'remover', 'adder'],
  given: [
    register('owner', 'coach', 'pupil', 'remover', 'adder'),
    [cmd('CreateCourse', { course: 'c' }), cmd('CreateTeam', { team: 't' })],
    ['owner', 'coach'].map((role) => cmd('AssignCourseRole', { course: 'c', role, to: `user:${role}` })),
    [cmd('CreateFolder', { folder: 'f' }), cmd('CreateTutorial', { tutorial: 't', folder: 'f' })],
    [
      cmd('AddFolderAdmin', { folder: 'f', to: 'user:owner' }),
      cmd('AddFolderTeamMember', { folder: 'f', to: 'user:pupil' }),
    ],
    cmd('AddFolderTeamMember', { folder: 'f', to: 'user:coach' }),
    cmd('GrantTutorialPermission', { permission: 'delete_enrollment', to: 'user:remover' }),
    cmd('GrantTutorialPermission', { permission: 'add_enrollment', to: 'user:adder' }),
  ],
  cycles: [
    suspendResumeEnd('owner', idOf('course_role', seat), cmd('AssignCourseRole', seat)),
    suspendResumeEnd(ADMINS, idOf('team_member', membership), cmd('AddTeamMember', membership)),
    suspendResumeEnd('owner remover pupil', idOf('enrollment', enrollment), cmd('EnrollInTutorial', enrollment)),
    [
      by('owner', 'ChangeCourseStatus', { course: 'c', status: 'review', startsAt }),
      by('owner', 'CancelScheduled', { resource: 'course:c' }),
    ],
    [
      by('owner', 'ChangeFolderStatus', { folder: 'f', status: 'archived', startsAt }),
      by('owner', 'CancelScheduled', { resource: 'folder:f' }),
    ],
    [
      by(ADMINS, 'DeactivateUser', { user: 'pupil', startsAt }),
      by(ADMINS, 'CancelScheduled', { resource: 'user:pupil' }),
    ],
    [leaver, by(ADMINS, 'EndAllGrants', { user: 'leaver' })],
    [leaver, by(ADMINS, 'MergeUsers', { user: 'leaver', into: 'pupil' })],
    [leaver, by(ADMINS, 'EraseUser', { user: 'leaver' })],
  ],
});
