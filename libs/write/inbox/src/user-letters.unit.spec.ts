import { GrantKind, grantIdOf } from '#libs/policy/domain';
import { usersInFactKey } from './revocation-users.js';
import { namesUser } from './user-letters.js';

const grant = (user: string) => grantIdOf(GrantKind.named('team_member'), { team: 't', user });
const bytes = (value: string | Buffer, headers = {}) => ({ headers, value: Buffer.from(value) });
const event = (type: string, data: unknown, more = {}) =>
  bytes(JSON.stringify({ specversion: '1.0', id: 'ada', source: 's', tenant: 't', type, data, ...more }));
const base64 = (text: string) => Buffer.from(text).toString('base64');
const binary = { ce_specversion: '1.0', ce_id: '1', ce_source: 's', ce_tenant: 't', ce_type: 'TeamMemberAdded' };

test.each([
  ['a user field', true, event('TeamMemberAdded', { team: 't', user: 'ada' })],
  ['a team of that name', false, event('TeamMemberAdded', { team: 'ada', user: 'ben' })],
  ['a longer id', false, event('TeamMemberAdded', { team: 't', user: 'ada-again' })],
  ['a holder', true, event('CourseRoleAssigned', { to: 'user:ada' })],
  ['a holder without its type', true, event('CourseRoleAssigned', { to: 'ada' })],
  ['a group of that name', false, event('CourseRoleAssigned', { to: 'group:ada' })],
  ['half of an id', true, event('RelationAdded', { resource: 'module_student:m/ada' })],
  ['the other half', false, event('RelationAdded', { resource: 'module_student:ada/ben' })],
  ["a grant's id", true, event('GrantSuspended', { grant: grant('ada') })],
  ["another's grant", false, event('GrantSuspended', { grant: grant('ben') })],
  ['a misspelt field', true, event('TeamMemberAdded', { usr: 'ada' })],
  ['a list in place of an id', true, event('TeamMemberAdded', { user: ['ben', 'ada'] })],
  ['an extension attribute', true, event('TeamCreated', { team: 't' }, { actor: 'user:ada' })],
  ['an unknown type', true, event('Joined', { who: { ids: ['user:ada'] } })],
  ['an unknown type about another', false, event('Joined', { who: 'ada-again' })],
  ['base64 data', true, event('Joined', undefined, { data_base64: base64('{"who":"ada"}') })],
  ['binary mode', true, bytes('{"team":"t","user":"ada"}', binary)],
  ['binary mode about another', false, bytes('{"team":"ada","user":"ben"}', binary)],
  ['broken JSON with escapes', true, bytes('{"user":"\\u0061da",')],
  ['UTF-16', true, bytes(Buffer.from('{"user":"ada"}', 'utf16le'))],
  ['other text', false, bytes('canada')],
  ['JSON nested deeper than a stack', true, bytes(`${'['.repeat(50_000)}"ada"${']'.repeat(50_000)}`)],
])('a dead letter with %s names ada: %s', (_, expected, message) => {
  expect(namesUser(message, 'ada')).toBe(expected);
});

test.each([
  ['user:ada', ['ada']],
  ['right_to_teach:ada', ['ada']],
  ['course:ada', []],
  ['enrollment:t/a%2Fb', ['a/b']],
  ['enrollment:t/ada\tclaim-1', ['ada']],
  ['team_member\tben\tada', ['ada']],
  ['course_role\tben\towner\tuser:ada\tclaim-1', ['ada']],
  ['own_relation\tperson:ben\tmentor\tuser:ada\t', ['ben', 'ada']],
  ['scheduled_change\tuser:ada\tDeactivateUser\t2030-01-01T00:00:00.000Z', ['ada']],
  [`suspension\t${grant('ada')}`, ['ada']],
])('the revocation of %j names %j', (key, users) => {
  expect(usersInFactKey(key)).toEqual(users);
});
