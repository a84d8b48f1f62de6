import { Manager, TeamMember } from '#libs/policy/directory';
import { defineDerivedFact, id, relate, supportedBy } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

// Without these two, "is a manager" and "is an agent" would walk every unit and team of the tenant.

export const managerRole = defineDerivedFact(
  { user: id('user') },
  {
    name: 'manager_role',
    events: { began: 'ManagerRoleCounted', ended: 'ManagerRoleEnded' },
    supports: [supportedBy(Manager, ({ user }) => [{ user }])],
    relationships: ({ user }, tenant) => [relate(ref('tenant', tenant), 'manager', ref('user', user))],
  },
);

export const agentRole = defineDerivedFact(
  { user: id('user') },
  {
    name: 'agent_role',
    events: { began: 'AgentRoleCounted', ended: 'AgentRoleEnded' },
    supports: [supportedBy(TeamMember, ({ user }) => [{ user }])],
    relationships: ({ user }, tenant) => [relate(ref('tenant', tenant), 'agent', ref('user', user))],
  },
);
