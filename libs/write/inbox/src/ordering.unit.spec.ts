import { policy } from '#libs/policy/bundled';
import { GrantKind, grantIdOf } from '#libs/policy/domain';
import { bundledSchema, composeExtension } from '#libs/store/schema';
import { timeOf } from './event-time.js';
import { accessChangeOf } from './fact-key.js';
import { orderingOf } from './ordering.js';

type Sent = [command: string, fields: Record<string, unknown>];

const { model } = composeExtension(
  `definition forum {
    relation member: user | team#member
    relation muted: user
    relation pardoned: user
    relation grader: user
    relation open: user:*
    relation frozen: user:*
    permission is_silenced = muted - pardoned
    permission post = (((member + open) - is_silenced) - frozen) - grader
    permission grade = grader
  }`,
  bundledSchema(),
);

const of = ([command, fields]: Sent) => orderingOf(policy.commands.get(command), fields, model);
const holds = (first: Sent, second: Sent) =>
  of(first).revokes.some((a) => of(second).mustFollow.some((b) => a.fact === b.fact && a.aspect === b.aspect));

const member = { team: 'support', user: 'ada' };
const ada = { user: 'ada' };
const course = { course: 'c' };
const status = (it: string): Sent => ['ChangeCourseStatus', { ...course, status: it }];
const teaches = (role: string): Sent => ['AssignTeacherRole', { module: 'm', user: 'ada', role }];
const becomes = (role: string): Sent => ['SetBaseRole', { ...ada, role }];
const principal = (unit?: string) => ({ ...ada, role: 'principal', unit });
const byId = (command: string, user = 'ada'): Sent => [
  command,
  { grant: grantIdOf(GrantKind.named('team_member'), { ...member, user }) },
];
const claimed = (terms: object): Sent => ['AddTeamMember', { ...member, ...terms }];
const endsAt = '2030-01-01T00:00:00Z';
const forum = { resource: 'forum:f' };
const add = (relation: string, more = {}): Sent => ['AddRelation', { ...forum, relation, to: 'user:ada', ...more }];
const remove = (relation: string, more = {}): Sent => ['RemoveRelation', add(relation, more)[1]];
const flag = (name: string, enabled: boolean): Sent => ['SetFlag', { ...forum, flag: name, enabled }];

test.each<[Sent, boolean, Sent]>([
  [['RemoveTeamMember', member], true, ['AddTeamMember', member]],
  [
    ['RemoveTeamMember', { ...member, user: 'zoë'.normalize('NFD') }],
    true,
    ['AddTeamMember', { ...member, user: 'zoë' }],
  ],
  [['RemoveTeamMember', { ...member, user: 'ben' }], false, ['AddTeamMember', member]],
  [['AddTeamMember', member], false, ['AddTeamMember', member]],
  [['AddTeamMember', member], false, ['RemoveTeamMember', member]],
  [['UnassignOrganizationRole', principal('a')], false, ['AssignOrganizationRole', principal('b')]],
  [['UnassignOrganizationRole', principal(null)], true, ['AssignOrganizationRole', principal()]],
  [['DeleteTeam', member], true, ['AddTeamMember', member]],
  [['DeleteTeam', member], true, ['CreateTeam', member]],
  [['DeleteTeam', member], true, ['AddFolderAdmin', { folder: 'f', to: 'team:support' }]],
  [['DeactivateUser', ada], true, ['ReactivateUser', ada]],
  [['DeactivateUser', ada], true, ['RegisterUser', ada]],
  [['DeactivateUser', ada], false, ['AddTeamMember', member]],
  [['ReactivateUser', ada], false, ['DeactivateUser', ada]],
  [['TrashCourse', course], true, ['RestoreCourse', course]],
  [['TrashCourse', course], true, status('published')],
  [status('trash'), true, ['RestoreCourse', course]],
  [status('published'), false, status('trash')],
  [status('preparation'), true, status('published')],
  [status('published'), false, ['CreateCourse', course]],
  [['MoveCourse', course], true, ['MoveCourse', { ...course, unit: 'u' }]],
  [['MoveCourse', course], false, status('preparation')],
  [['CreateFolder', { folder: 'f', visibility: 'normal' }], false, ['SetFolderVisibility', { folder: 'f' }]],
  [['DefineTeacherRole', { role: 'r', permissions: [] }], true, ['DefineTeacherRole', { role: 'r' }]],
  [teaches('helper'), true, teaches('owner')],
  [becomes('student'), true, teaches('owner')],
  [becomes('student'), true, becomes('admin')],
  [becomes('teacher'), true, becomes('admin')],
  [becomes('admin'), false, becomes('student')],
  [remove('member'), true, add('member')],
  [remove('member', { to: 'team:t' }), true, add('member', { to: 'team:t', via: 'member' })],
  [add('member'), false, remove('member')],
  [add('muted'), true, remove('muted')],
  [remove('muted'), false, add('muted')],
  [remove('pardoned'), true, add('pardoned')],
  [add('pardoned'), false, remove('pardoned')],
  [add('grader'), true, remove('grader')],
  [remove('grader'), true, add('grader')],
  [add('grader'), false, add('grader')],
  [flag('open', false), true, flag('open', true)],
  [flag('open', true), false, flag('open', false)],
  [flag('open', true), false, flag('open', true)],
  [flag('frozen', true), true, flag('frozen', false)],
  [flag('frozen', false), false, flag('frozen', true)],
  [['DeleteResource', forum], true, add('member')],
  [['DeleteResource', forum], true, ['CreateResource', forum]],
  [['ChangeResourceStatus', { ...forum, status: 'a' }], true, ['ChangeResourceStatus', { ...forum, status: 'b' }]],
  [['RemoveTeamMember', { ...member, claim: 'a' }], true, claimed({ claim: 'a', endsAt })],
  [claimed({ endsAt }), true, claimed({})],
  [claimed({ claim: 'a', endsAt }), true, claimed({ claim: 'a' })],
  [claimed({ claim: 'a', endsAt }), false, claimed({ claim: 'b' })],
  [['EndAllGrants', ada], true, claimed({})],
  [['EndAllGrants', { user: 'ben' }], false, claimed({})],
  [['MergeUsers', { ...ada, into: 'ben' }], true, claimed({})],
  [['MergeUsers', { ...ada, into: 'ben' }], true, ['ReactivateUser', ada]],
  [['MergeUsers', { user: 'ben', into: 'ada' }], false, claimed({})],
  [['EraseUser', ada], true, ['RegisterUser', ada]],
  [['DeactivateUser', ada], false, ['EraseUser', ada]],
  [byId('EndGrant'), true, claimed({})],
  [byId('EndGrant', 'ben'), false, claimed({})],
  [byId('SuspendGrant'), true, byId('ResumeGrant')],
  [byId('SuspendGrant', 'ben'), false, byId('ResumeGrant')],
  [byId('ResumeGrant'), false, byId('SuspendGrant')],
  [['DeactivateUser', { ...ada, startsAt: endsAt }], true, ['CancelScheduled', { resource: 'user:ada' }]],
])('%j holds (%s) a %j that is not later', (first, expected, second) => {
  expect(holds(first, second)).toBe(expected);
});

test('every command that ends a fact is never held, and holds the command that begins it', () => {
  const types = [...policy.commands.values()].filter(({ level }) => !level);
  const sample = ({ name, fields }): Sent => [
    name,
    Object.fromEntries(Object.keys(fields).map((field) => [field, fields[field].samples[0] ?? 'forum:f'])),
  ];
  const endings = types.filter(
    ({ event }) => policy.events.get(event).spec.events.ended === event && !accessChangeOf(event, {}),
  );
  expect(endings.length).toBeGreaterThan(20);
  for (const ending of endings) {
    const beginning = types.find(({ event }) => event === policy.events.get(ending.event).spec.events.began);
    expect([ending.name, of(sample(ending)).mustFollow]).toEqual([ending.name, []]);
    expect([ending.name, holds(sample(ending), sample(beginning))]).toEqual([ending.name, true]);
  }
});

test.each([
  ['1970-01-01T00:00:01Z', '5', 1_000_000_000n],
  ['1970-01-01t01:00:01.0000000019+01:00', '5', 1_000_000_001n],
  ['1970-01-01T00:00:01', '5', 5_000_000n],
  ['1970-13-01T00:00:01Z', '5', 5_000_000n],
  ['', '5', 5_000_000n],
  ['', '-1', undefined],
])('the time %j in a record of %s is %s', (attribute, timestamp, expected) => {
  expect(timeOf(attribute, timestamp)).toBe(expected);
});
