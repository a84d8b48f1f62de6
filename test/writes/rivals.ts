// A small tenant in which four users keep changing what the others may do.
import fc from 'fast-check';
import { cmd, register } from '../support/tenant.js';

export interface Sent {
  actor?: string;
  source?: string;
  idempotencyKey?: string;
  commands: object[];
}

const USERS = ['admin', 'ada', 'bo', 'cy'];

export const RIVALS = [
  ...register('ada', 'bo', 'cy'),
  cmd('AssignTenantRole', { user: 'ada', role: 'tenant_admin' }),
  ...['north', 'south'].map((unit) => cmd('CreateUnit', { unit })),
  cmd('CreateUnit', { unit: 'maths', parent: 'north' }),
  cmd('AssignOrganizationRole', { user: 'bo', role: 'administrator', unit: 'north' }),
  cmd('CreateGroup', { group: 'staff' }),
  ...['ada', 'cy'].map((user) => cmd('AddGroupMember', { group: 'staff', user })),
  cmd('CreateCourse', { course: 'algebra', unit: 'maths' }),
  cmd('AssignCourseRole', { course: 'algebra', role: 'owner', to: 'group:staff' }),
  ...['hers', 'his'].map((folder) => cmd('CreateFolder', { folder })),
  cmd('AddFolderAdmin', { folder: 'hers', to: 'group:staff' }),
  cmd('AddFolderAdmin', { folder: 'his', to: 'user:bo' }),
  cmd('CreateTutorial', { tutorial: 'safety', folder: 'hers' }),
];

const one = fc.constantFrom;
const user = one(...USERS);
const holder = one('group:staff', ...USERS.map((it) => `user:${it}`));
const either = (types: string[], fields: object) => fc.record({ type: one(...types), ...fields });

const command = fc.oneof(
  either(['AssignTenantRole', 'UnassignTenantRole'], { user, role: one('tenant_admin') }),
  either(['DeactivateUser', 'ReactivateUser', 'ReactivateUser'], { user }),
  either(['AddGroupMember', 'RemoveGroupMember'], { group: one('staff'), user }),
  either(['AssignOrganizationRole', 'UnassignOrganizationRole'], {
    user,
    role: one('administrator'),
    unit: one('north', 'south'),
  }),
  either(['MoveUnit'], { unit: one('maths'), parent: one('north', 'south') }),
  either(['AssignCourseRole', 'UnassignCourseRole'], {
    course: one('algebra'),
    role: one('owner', 'coach'),
    to: holder,
  }),
  either(['TrashCourse', 'RestoreCourse', 'RestoreCourse'], { course: one('algebra') }),
  either(['MoveCourse'], { course: one('algebra'), unit: one('maths', 'south') }),
  either(['AddFolderAdmin', 'RemoveFolderAdmin'], { folder: one('hers', 'his'), to: holder }),
  either(['MoveTutorial'], { tutorial: one('safety'), folder: one('hers', 'his') }),
  either(['AddTutorialAdmin', 'RemoveTutorialAdmin'], { tutorial: one('safety'), to: holder }),
  either(['ChangeTutorialStatus'], { tutorial: one('safety'), status: one('draft', 'approved') }),
);

/** Rounds of batches that are sent at once. About a third have no actor. */
export const rounds = (count: number, size: number): fc.Arbitrary<Sent[][]> => {
  const batch = fc.record({
    actor: one(undefined, undefined, ...USERS.map((it) => `user:${it}`)),
    commands: fc.oneof(fc.tuple(command), fc.tuple(command), fc.tuple(command, command)),
  });
  const exactly = (length: number) => ({ minLength: length, maxLength: length });
  return fc.noBias(fc.array(fc.array(batch, exactly(size)), exactly(count)));
};

export const unassignAdmin = (actor: string, user: string): Sent => ({
  actor: `user:${actor}`,
  commands: [cmd('UnassignTenantRole', { user, role: 'tenant_admin' })],
});
