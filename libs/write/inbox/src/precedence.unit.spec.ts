import { policy } from '#libs/policy/bundled';
import { accessChangeOf } from './fact-key.js';
import { settledBy, precedenceOf } from './precedence.js';

type Said = [command: string, fields: Record<string, unknown>];

function supersedes([later, said]: Said, [earlier, fields]: Said): boolean {
  const { concerns } = precedenceOf(policy.commands.get(earlier), fields);
  return settledBy(policy.commands.get(later).event, said).some((tag) => concerns.includes(tag));
}

const ada = { team: 'support', user: 'ada' };
const teaches: Said = ['AssignTeacherRole', { module: 'm', user: 'u', role: 'r' }];
const becomes = (role: string): Said => ['SetBaseRole', { user: 'u', role }];
const role = { role: 'tutor', permissions: [] };

test.each<[Said, boolean, Said]>([
  [['RemoveTeamMember', ada], true, ['AddTeamMember', ada]],
  [['AddTeamMember', ada], true, ['RemoveTeamMember', ada]],
  [['DeleteTeam', { team: 'support' }], true, ['AddTeamMember', ada]],
  [['DeleteTeam', { team: 'support' }], true, ['CreateTeam', { team: 'support' }]],
  [['DeleteTeam', { team: 'support' }], true, ['AddFolderAdmin', { folder: 'f', to: 'team:support' }]],
  [['DeactivateUser', { user: 'zoë' }], true, ['ReactivateUser', { user: 'zoë'.normalize('NFD') }]],
  [['DefineTeacherRole', role], true, ['DefineTeacherRole', { ...role, permissions: ['edit_content'] }]],
  [['UnassignTeacherRole', { module: 'm', user: 'u' }], true, teaches],
  [becomes('student'), true, teaches],
  [becomes('student'), true, ['AssignTag', { tag: 't', user: 'u', as: 'tutor' }]],
  [becomes('student'), false, ['AssignTag', { tag: 't', user: 'u', as: 'student' }]],
  [becomes('student'), false, ['UnassignTeacherRole', { module: 'm', user: 'u' }]],
  [becomes('teacher'), false, teaches],
  [['EnrollInTutorial', { tutorial: 't', user: 'u' }], true, ['UnenrollFromTutorial', { tutorial: 't', user: 'u' }]],
  [['RemoveTeamMember', { ...ada, user: 'ben' }], false, ['AddTeamMember', ada]],
  [['AddTeamMember', { ...ada, claim: 'a' }], true, ['RemoveTeamMember', { ...ada, claim: 'a' }]],
  [['AddTeamMember', { ...ada, claim: 'b' }], false, ['RemoveTeamMember', { ...ada, claim: 'a' }]],
  [['AddTeamMember', { ...ada, claim: 'b' }], true, ['RemoveTeamMember', ada]],
  [['RemoveTeamMember', ada], true, ['AddTeamMember', { ...ada, claim: 'a' }]],
  [['CreateTeam', { team: 'support' }], false, ['AddTeamMember', ada]],
  [['MoveTeam', { team: 'support' }], false, ['AddTeamMember', ada]],
  [['RegisterUser', { user: 'ada' }], false, ['DeactivateUser', { user: 'ada' }]],
])('%j supersedes (%s) an earlier %j', (later, expected, earlier) => {
  expect(supersedes(later, earlier)).toBe(expected);
});

test('a flag in place of half of an id is read as no id', () => {
  const of = (user: unknown) => precedenceOf(policy.commands.get('UnenrollFromTutorial'), { tutorial: 't', user });
  expect(of(false)).toEqual(of(''));
});

test('tags keep the hashes under which dead letters are stored', () => {
  expect(precedenceOf(policy.commands.get('AddTeamMember'), ada).concerns).toEqual([
    'WN2iskyCGyhaQEQBuM_iEy',
    'KBcoBEm8YSAErtf0fBHZn2',
    '0hvoaBpmEVkrc6YEir03_V',
  ]);
});

test("every command has the fields that identify its event's fact, or its area says which fact it is about", () => {
  const lacking = [...policy.commands.values()].filter(
    ({ level, event, fields }) => !level && !policy.events.get(event).spec.key.every((name) => name in fields),
  );
  const undeclared = lacking.filter(({ event }) => !accessChangeOf(event, { resource: 'user:ada' })?.fact);
  expect(undeclared.map(({ name }) => name)).toEqual([]);
});

test('a message is about the same fact as the command that it is read into, with or without optional fields', () => {
  for (const type of [...policy.commands.values()].filter(({ level }) => !level)) {
    for (const pick of [0, -1]) {
      // The fields of own types have no samples, since only a schema knows their values.
      const sample = ({ samples }) => (samples.length > 0 ? samples.at(pick) : 'forum:general');
      const fields = Object.fromEntries(Object.entries(type.fields).map(([name, it]) => [name, sample(it)]));
      const { settles, concerns } = precedenceOf(type, fields);
      expect([type.name, settles]).toEqual([type.name, settledBy(type.event, type.parse(fields))]);
      expect(concerns).toContain(settles[0]);
    }
  }
});
