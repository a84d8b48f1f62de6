import { defineFact, defineGrant, id, optional, pointAt, relate } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';
import { assertNotOwn } from '../administration.js';

export const Team = defineFact(
  { team: id('team'), unit: optional(id('unit')) },
  {
    name: 'team',
    key: ['team'],
    is: ({ team }) => ref('team', team),
    pins: ['unit'],
    events: { began: 'TeamCreated', changed: ['TeamMoved'], ended: 'TeamDeleted' },
    relationships: ({ team, unit }, tenant) => [
      ...pointAt(ref('team', team), 'tenant', tenant),
      ...pointAt(ref('team', team), 'unit', unit),
    ],
  },
);

export const TeamMember = defineGrant(
  { team: id('team'), user: id('user') },
  {
    name: 'team_member',
    key: ['team', 'user'],
    events: { began: 'TeamMemberAdded', ended: 'TeamMemberRemoved' },
    assertMayLose: assertNotOwn,
    relationships: ({ team, user }) => [
      relate(ref('team', team), 'member', ref('user', user)),
      ...pointAt(ref('person', user), 'team', team),
    ],
  },
);
