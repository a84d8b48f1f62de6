import { cmd, register } from '../../../support/tenant.js';
import { by, type Stage } from './cycle.js';

export const quality = (): Stage => ({
  cast: ['lead', 'other_lead', 'agent'],
  given: [
    register('lead', 'other_lead', 'agent'),
    ['t', 'other'].map((team) => cmd('CreateTeam', { team })),
    cmd('AddTeamMember', { team: 't', user: 'agent' }),
    ['lead', 'agent'].map((user) => cmd('AssignManager', { of: 'team:t', user })),
    cmd('AssignManager', { of: 'team:other', user: 'other_lead' }),
  ],
  cycles: Object.entries({ evaluation: 'lead', coaching_session: 'lead', report: 'lead admin' }).map(
    ([kind, creators]) => [
      by(creators, 'CreateQualityRecord', { kind, id: 'x', about: 'agent' }),
      by('lead admin', 'DeleteQualityRecord', { kind, id: 'x' }),
    ],
  ),
});
