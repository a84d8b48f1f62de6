import { cmd, register } from '../../../support/tenant.js';
import { cellsOn, chain, type Matrices, words } from './matrix.js';

const MANAGERS = 'lead head dean below elsewhere player';
const PEOPLE = words(`${MANAGERS} agent peer loner other_agent superuser`);

/** Who manages whom. `player` both leads the team and is in it; `loner` is in the unit but in no team. */
const MANAGED_BY = {
  agent: 'lead head dean player',
  player: 'lead head dean',
  other_agent: 'elsewhere',
  loner: '',
  lead: '',
  admin: '',
};
const AGENTS = ['agent', 'player', 'other_agent'];

export const quality: Matrices = {
  'people and the records about them': () => ({
    given: [
      register(...PEOPLE),
      chain('u', 12, (unit, parent) => cmd('CreateUnit', { unit, parent })),
      cmd('CreateTeam', { team: 'desk', unit: 'u11' }),
      cmd('CreateTeam', { team: 'other' }),
      ['agent', 'peer', 'player'].map((user) => cmd('AddTeamMember', { team: 'desk', user })),
      cmd('AddTeamMember', { team: 'other', user: 'other_agent' }),
      cmd('AddUnitMember', { unit: 'u11', user: 'loner' }),
      cmd('AssignTenantRole', { user: 'superuser', role: 'superuser' }),
      Object.entries({
        lead: 'team:desk',
        player: 'team:desk',
        head: 'unit:u11',
        dean: 'unit:u1',
        below: 'unit:u12',
        elsewhere: 'team:other',
      }).map(([user, of]) => cmd('AssignManager', { user, of })),
      Object.keys(MANAGED_BY).flatMap((about) =>
        words('evaluation coaching_session report').map((kind) =>
          cmd('CreateQualityRecord', { kind, id: about, about }),
        ),
      ),
    ],
    cells: [
      ...Object.entries(MANAGED_BY).flatMap(([about, managers]) => {
        const record = { [`admin ${MANAGERS}`]: 'view', [`admin ${managers}`]: 'edit delete' };
        const shown = AGENTS.includes(about) ? { ...record, [about]: 'view' } : record;
        return [
          ...cellsOn(`person:${about}`, PEOPLE, {
            [managers]: 'create_evaluation create_coaching_session',
            [`admin ${managers}`]: 'create_report',
          }),
          ...cellsOn(`evaluation:${about}`, PEOPLE, shown),
          ...cellsOn(`coaching_session:${about}`, PEOPLE, shown),
          ...cellsOn(`report:${about}`, PEOPLE, record),
        ];
      }),
      ...words('person evaluation coaching_session report').flatMap((type) => cellsOn(`${type}:unknown`, ['dean'], {})),
    ],
  }),
};
