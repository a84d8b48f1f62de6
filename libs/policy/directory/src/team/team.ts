import { defineFact, id, optional, pointAt, relate } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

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

export const TeamMember = defineFact(
  { team: id('team'), user: id('user') },
  {
    name: 'team_member',
    key: ['team', 'user'],
    events: { began: 'TeamMemberAdded', ended: 'TeamMemberRemoved' },
    relationships: ({ team, user }) => [
      relate(ref('team', team), 'member', ref('user', user)),
      ...pointAt(ref('person', user), 'team', team),
    ],
  },
);
