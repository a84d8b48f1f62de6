// The console's sentences, for events as the server gives them.
import { policy } from '#libs/policy/bundled';
import { dataAsText, GrantKind } from '#libs/policy/domain';
import { sentenceOf } from '../../apps/console/web/sentences/events.js';
import { cmd, register, TestTenant } from '../support/tenant.js';

const LATER = '2999-01-01T00:00:00.000Z';
let tenant: TestTenant;
let types: any[];

beforeAll(async () => {
  tenant = await TestTenant.create();
  ({ types } = await tenant.call('/v1/catalog/types'));
  await tenant.given(
    register('ada', 'olga'),
    cmd('SetBaseRole', { user: 'olga', role: 'teacher' }),
    cmd('CreateUnit', { unit: 'maths' }),
    cmd('CreateGroup', { group: '7a' }),
    cmd('CreateModule', { module: 'calculus' }),
    cmd('CreateCourse', { course: 'algebra', unit: 'maths' }),
    cmd('AssignCourseRole', { course: 'algebra', role: 'owner', to: 'user:olga' }),
  );
});
afterAll(() => tenant.delete());

const textOf = (event: any, next?: any, known = types): string =>
  sentenceOf(event, known, next)
    .map((part: any) => part.reference?.replace(/^\w+:/, '') ?? part.value ?? part.instant ?? part)
    .join('');

async function told(command: object, origin: object = { source: 'sis' }): Promise<string[]> {
  const { head } = await tenant.call('/v1/events', { pageSize: 1 });
  await tenant.call('/v1/commands', { ...origin, commands: [command] });
  const { events } = await tenant.call('/v1/events', { after: head });
  return events.map((event, index) => textOf(event, events[index + 1]));
}

const madeUp = (type: string, data: object, rest: object = {}) =>
  ({ type, data, previous: {}, about: [], actor: 'user:olga', source: '', keyId: 'k', ...rest }) as any;

test('a grant is told from its making to its end, and a suspension is not told as a removal', async () => {
  const byOlga = { actor: 'user:olga' };
  const role = { course: 'algebra', role: 'participant', to: 'user:ada' };
  expect(await told(cmd('AssignCourseRole', role), byOlga)).toEqual(['olga made ada a participant of algebra']);
  const [{ id: grant }] = (await tenant.call('/v1/grants', { subject: 'user:ada' })).grants;
  expect(await told(cmd('SuspendGrant', { grant }), byOlga)).toEqual([
    'ada ceased to be a participant of algebra, by that suspension',
    'olga suspended ada as a participant of algebra',
  ]);
  expect(await told(cmd('ResumeGrant', { grant }), { source: 'console' })).toEqual([
    'ada became a participant of algebra again',
    'Someone at the console lifted the suspension of ada as a participant of algebra',
  ]);
  expect((await told(cmd('EndGrant', { grant }), byOlga))[0]).toBe('olga removed ada as a participant of algebra');
});

test.each([
  [
    cmd('AddGroupMember', { group: '7a', user: 'ada', claim: 'e1', startsAt: LATER }),
    `recorded the claim e1 for ada to be a member of 7a from ${LATER}`,
  ],
  [cmd('LinkCourse', { course: 'algebra', to: 'group:7a' }), 'made the group 7a linked to algebra'],
  [
    cmd('AssignTeacherRole', { module: 'calculus', user: 'olga', role: 'owner' }),
    'made olga a teacher (owner) of calculus',
  ],
  [cmd('AssignOrganizationRole', { user: 'ada', role: 'principal' }), 'made ada a principal of all courses'],
  [
    cmd('GrantTutorialPermission', { permission: 'delete_folder', to: 'user:ada' }),
    'made ada a holder of the global permission delete_folder',
  ],
  [cmd('CreateUnit', { unit: 'pure', parent: 'maths' }), 'created the unit pure in the unit maths'],
  [cmd('MoveCourse', { course: 'algebra' }), 'moved the course algebra to the top level'],
  [
    cmd('ChangeCourseStatus', { course: 'algebra', status: 'coach_access' }),
    'changed the course algebra from preparation to coach access',
  ],
  [cmd('DeactivateUser', { user: 'ada', startsAt: LATER }), `arranged to deactivate ada on ${LATER}`],
])('%j is told', async (command, words) => {
  expect(await told(command)).toEqual([`The source sis ${words}`]);
});

test('every sample of every event names what it is about, and no ending reads as a grant', () => {
  const derived = new Set(policy.areas.flatMap(({ derivedFacts = [] }) => derivedFacts.map(({ fact }) => fact)));
  for (const [type, fact] of [...policy.events].filter(([, fact]) => !derived.has(fact))) {
    for (const data of fact.samples().map((sample) => JSON.parse(JSON.stringify(sample)))) {
      const grant = GrantKind.ofEvent(type)?.listingOf(data, 'sample');
      const text = textOf(madeUp(type, dataAsText(data), { about: policy.mentionsOf({ type, data }), grant }));
      const verb = !grant ? '' : fact.isEndedBy(type) ? 'removed ' : 'made ';
      expect(`${type}: ${text}`).toMatch(new RegExp(`: olga ${verb}.*sample`));
      expect(text).not.toMatch(/undefined| {2}| $/);
    }
  }
});

test.each([
  ['moderator', 'A moderator of the forum.', undefined, 'olga made the team red a moderator of general'],
  ['muted', 'muted in the forum', 'member', 'olga made each member of the team red muted in general'],
  ['editor', 'editor indicates that the forum may be edited', undefined, 'olga made the team red an editor of general'],
])('the own relation %s is told in the words of its comment, if they fit', (role, comment, via, words) => {
  const grant = { subject: 'team:red', role, resource: 'forum:general' };
  const forum = { name: 'forum', relations: [{ name: role, comment, own: true }] };
  expect(textOf(madeUp('RelationAdded', { via }, { grant }), undefined, [forum])).toBe(words);
});

test('an event of a later release is named, with all that it is about', () => {
  const event = madeUp('BadgeAwarded', {}, { about: ['badge:gold', 'user:ada'] });
  expect(textOf(event)).toBe('olga recorded “badge awarded” for the badge gold and ada');
});
