import { defineFact, defineGrant, flag, id, pointAt, relate } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

// Every tenant starts with these two groups, which the tutorials area creates.
export const TUTORIALS_ADMIN = 'tutorials_admin';
export const TUTORIALS_USERS = 'tutorials_users';

export const Group = defineFact(
  { group: id('group'), builtIn: flag },
  {
    name: 'group',
    key: ['group'],
    is: ({ group }) => ref('group', group),
    events: { began: 'GroupCreated', ended: 'GroupDeleted' },
    relationships: ({ group }, tenant) => pointAt(ref('group', group), 'tenant', tenant),
  },
);

export const GroupMember = defineGrant(
  { group: id('group'), user: id('user') },
  {
    name: 'group_member',
    key: ['group', 'user'],
    events: { began: 'GroupMemberAdded', ended: 'GroupMemberRemoved' },
    relationships: ({ group, user }) => [relate(ref('group', group), 'member', ref('user', user))],
  },
);

export const GroupCoach = defineGrant(
  { group: id('group'), user: id('user') },
  {
    name: 'group_coach',
    key: ['group', 'user'],
    events: { began: 'GroupCoachAdded', ended: 'GroupCoachRemoved' },
    relationships: ({ group, user }) => [relate(ref('group', group), 'coach', ref('user', user))],
  },
);
