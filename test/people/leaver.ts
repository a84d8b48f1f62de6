// One person whose id is in every place that can hold one, and a search for it.
import { hash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pairId } from '#libs/shared/kernel';
import { idOf } from '../grants/timed-log.js';
import { scratchFolder } from '../support/server.mjs';
import { allMessages } from '../support/streams.js';
import { cmd, register, type Target, type TestTenant } from '../support/tenant.js';

/** Every escaping leaves these letters as they are, so a search for them finds the id in each. */
export const CORE = 'zqleaverzq';
export const LEAVER = `${CORE} é/%"@example.org`;
const SUBJECT = `user:${LEAVER}`;
const LATER = '2999-01-01T00:00:00Z';

export const EXTENSION = `
definition module_student {
	relation reader: user
	permission read_file = reader
}
definition essay {
	relation parent: module_student
	permission view = parent->read_file
}`;

/** Text as it is, in hexadecimal, and in base64 and base64url from each of the three places in a group. */
function encodingsOf(text: string): string[] {
  const bytes = Buffer.from(text);
  const whole = [0, 1, 2].map((from) => bytes.subarray(from, from + 3 * Math.floor((bytes.length - from) / 3)));
  return [text, bytes.toString('hex'), ...whole.flatMap((it) => [it.toString('base64'), it.toString('base64url')])];
}

/** What a text must not hold once a user is erased. Dead letters and uploads wrap one encoding in another. */
export function tracesOf(core: string, id = core): string[] {
  const hashes = ['sha256', 'md5'].flatMap((name) => [id, `user:${id}`].map((it) => hash(name, it)));
  const once = encodingsOf(core);
  return [...new Set([...once, ...once.flatMap(encodingsOf), ...hashes])];
}

export const found = (text: string, traces: readonly string[]) => traces.filter((it) => text.includes(it));

export const inboxEvent = (t: TestTenant, id: string, type: string, data: object, more = {}) => ({
  specversion: '1.0',
  id,
  source: 'sis',
  type: `hallpass.v1.${type}`,
  tenant: t.id,
  data,
  ...more,
});

/** The outcome of one event that is sent to the inbox over HTTP. */
export async function emit(t: TestTenant, ...event: [id: string, type: string, data: object, more?: object]) {
  const response = await fetch(`${t.target.url}/v1/inbox`, {
    method: 'POST',
    headers: { authorization: `Bearer ${t.target.key}`, 'content-type': 'application/cloudevents+json' },
    body: JSON.stringify(inboxEvent(t, ...event)),
  });
  const { results, error } = (await response.json()) as any;
  return error?.message ?? results[0].outcome;
}

export const RETRIED = { idempotencyKey: 'first-sign-in', commands: register(LEAVER, 'ada') };
export const OTHERS = { idempotencyKey: 'others', commands: register('ben') };

/** With `ownTypes` the schema must have `EXTENSION`. Returns the position at which the leaver held it all. */
export async function givenLeaver(t: TestTenant, { ownTypes = false } = {}): Promise<number> {
  const user = LEAVER;
  const seat = { course: 'c', role: 'coach', to: SUBJECT };
  const student = `module_student:${pairId('m', user)}`;
  await t.call('/v1/commands', RETRIED);
  await t.call('/v1/commands', OTHERS);
  await t.call('/v1/commands', { idempotencyKey: 'changes-nothing', commands: register(user) });
  await t.call('/v1/commands', {
    idempotencyKey: `enrol-${user}`,
    commands: [
      [cmd('CreateCourse', { course: 'c' }), cmd('CreateTeam', { team: 't' }), cmd('CreateTag', { tag: 'g' })],
      [cmd('CreateModule', { module: 'm' }), cmd('CreateModule', { module: 'taught' })],
      [cmd('CreateFolder', { folder: 'f' }), cmd('CreateTutorial', { tutorial: 'u', folder: 'f' })],
      cmd('AssignCourseRole', { ...seat, role: 'owner' }),
      cmd('AssignCourseRole', { ...seat, claim: `sis-${user}`, endsAt: LATER }),
      cmd('AssignCourseRole', { ...seat, role: 'participant', startsAt: LATER }),
      [cmd('AddTeamMember', { team: 't', user }), cmd('AssignManager', { user: 'ben', of: 'team:t' })],
      [cmd('EnrollStudent', { module: 'm', user }), cmd('EnrollInTutorial', { tutorial: 'u', user })],
      cmd('AssignTag', { tag: 'g', user, as: 'student' }),
      cmd('SetBaseRole', { user, role: 'teacher' }),
      cmd('DefineTeacherRole', { role: 'aide', permissions: ['view_stats'] }),
      cmd('AssignTeacherRole', { module: 'taught', user, role: 'aide' }),
      cmd('CreateQualityRecord', { kind: 'evaluation', id: 'e', about: user }),
      cmd('DeactivateUser', { user, startsAt: LATER }),
    ].flat(),
  });
  if (ownTypes) {
    await t.given(
      cmd('AddRelation', { resource: student, relation: 'reader', to: 'user:ada' }),
      cmd('CreateResource', { resource: 'essay:1', parent: student }),
    );
  }
  await t.as(SUBJECT, cmd('AssignCourseRole', { ...seat, role: 'owner', to: 'user:ada' }));
  expect([
    await emit(t, '1', 'GrantSuspended', { grant: idOf('course_role', seat) }),
    await emit(t, `joined ${user}`, 'UnitMemberRemoved', { unit: 'missing', user }),
    await emit(t, '3', 'GrantResumed', { grant: idOf('team_member', { team: 'missing', user }) }),
    await emit(t, '4', 'SomethingElse', { who: [SUBJECT] }),
    await emit(t, '5', 'UserRegistered', { user }, { tenant: 'Not A Tenant' }),
    // Its reason quotes the leaver's role.
    await emit(t, '6', 'TeacherRoleDeleted', { role: 'aide' }),
    await emit(t, '7', 'TeamMemberAdded', { team: 'missing', user: 'ben' }),
  ]).toEqual(['applied', ...Array(6).fill('dead')]);
  return (await t.call('/v1/events', { pageSize: 1 })).head;
}

export async function awaitErasure(t: TestTenant, user = LEAVER): Promise<void> {
  const messages = await allMessages(t.target, '/v1/people/await-erasure', { tenant: t.id, user });
  expect(messages.at(-1)).toEqual({ waitingFor: '', done: true });
}

export const trailOf = async (t: TestTenant): Promise<any[]> => (await t.call('/v1/events', { pageSize: 1000 })).events;

/** Makes a backup, and gives its file and its text. */
export async function backUp(server: Target, tenant = ''): Promise<{ file: string; text: string }> {
  const text = (await allMessages(server, '/v1/backup', { tenant })).map((part) => part.text).join('');
  expect(text).toContain('{"end":');
  const file = join(scratchFolder(), 'backup.jsonl');
  writeFileSync(file, text);
  return { file, text };
}

/** The fingerprints, in a backup, of the batches that named the leaver. A guess at the id can be tested against them. */
export function fingerprintsIn(backup: string): string[] {
  const receipts = backup
    .split('\n')
    .flatMap((line) => (line.startsWith('{"receipt"') ? JSON.parse(line).receipt : []));
  const own = receipts.filter(
    ({ key }) => key.includes(CORE) || /^(first-sign-in|changes-nothing|sis\t[13])$/.test(key),
  );
  expect(own).toHaveLength(6);
  return own.map(({ fingerprint }) => fingerprint);
}
