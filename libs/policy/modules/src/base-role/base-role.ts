import { defineFact, id, oneOf, onMerge, relate, type State } from '#libs/policy/domain';
import { quote, ref, refused } from '#libs/shared/kernel';

/** From the lowest to the highest. */
export const BASE_ROLES = ['student', 'teacher', 'admin'] as const;

export const rightToTeach = (user: string): string => ref('right_to_teach', user);

/** Users start as students without this fact. */
export const BaseRole = defineFact(
  { user: id('user'), role: oneOf(BASE_ROLES) },
  {
    name: 'base_role',
    key: ['user'],
    withdraws: ({ user, role }) => (role === 'student' ? rightToTeach(user) : undefined),
    events: { began: 'BaseRoleSet', ended: 'BaseRoleEnded' },
    relationships: ({ user, role }, tenant) =>
      role === 'student' ? [] : [relate(ref('tenant', tenant), `base_${role}`, ref('user', user))],
  },
);

onMerge(BaseRole, async ({ user, role }, into, state) => {
  const own = (await state.get(BaseRole, { user: into }))?.role ?? 'student';
  const isHigher = BASE_ROLES.indexOf(role) > BASE_ROLES.indexOf(own);
  return [...(isHigher ? [BaseRole.set({ user: into, role })] : []), BaseRole.remove({ user })];
});

export async function isStudent(user: string, state: State): Promise<boolean> {
  return ((await state.get(BaseRole, { user }))?.role ?? 'student') === 'student';
}

export async function assertMayTeach(user: string, state: State): Promise<void> {
  if (await isStudent(user, state)) {
    throw refused(`user ${quote(user)} is a student, who cannot teach or tutor; SetBaseRole to teacher or admin first`);
  }
}
