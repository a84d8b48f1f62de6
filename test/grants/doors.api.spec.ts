import { HallpassClient } from 'hallpass/client';
import { optionsFor } from '../client/support.js';
import { cli } from '../support/server.mjs';
import { cmd, sharedServer, tenantPerTest, type TestTenant } from '../support/tenant.js';
import { enroll, grantsOf, listed, school } from './support.js';

const LATER = '2099-09-01T00:00:00Z';

let t: TestTenant;
tenantPerTest((it) => (t = it).given(school()));

async function hallpass(line: string) {
  const { url, key } = sharedServer();
  const env = { HALLPASS_URL: url, HALLPASS_API_KEY: key };
  const { code, stdout, stderr } = await cli([...line.split(' '), '-t', t.id], { env });
  return { code, said: (stdout + stderr).trimEnd() };
}

const said = async (line: string) => {
  const { code, said } = await hallpass(line);
  expect([code, said]).toEqual([0, expect.any(String)]);
  return said;
};

describe('the command line', () => {
  it('grants with dates, lists, suspends, resumes and revokes', async () => {
    expect(await said(`grant user:ada coach course:x --ends-at ${LATER} --claim c1 --source sis`)).toBe(
      'Granted coach on course:x to user:ada.',
    );
    expect(await said(`grant user:bob owner course:x --starts-at ${LATER}`)).toContain(`It starts at ${LATER}.`);
    await said('suspend user:ada coach course:x');
    expect(await t.allowed('user:ada', 'view', 'course:x')).toBe(false);
    await t.given(cmd('ChangeCourseStatus', { course: 'x', status: 'finished', startsAt: LATER }));
    expect((await said('grants --resource course:x')).split('\n').map((line) => line.replace(/ +/g, ' '))).toEqual([
      'SUBJECT ROLE RESOURCE STATE STARTS ENDS SOURCE CLAIM',
      `user:ada coach course:x suspended ${LATER} sis c1`,
      `user:bob owner course:x pending ${LATER}`,
      '',
      'SCHEDULED COMMAND RESOURCE STATUS',
      `${LATER} ChangeCourseStatus course:x finished`,
    ]);
    await said('resume user:ada coach course:x');
    expect(await t.allowed('user:ada', 'view', 'course:x')).toBe(true);
    expect(await said('revoke user:ada coach course:x')).toBe('Revoked the grant of coach on course:x to user:ada.');
    expect(await listed(t, { subject: 'user:ada' })).toEqual([]);
  });

  it('says after a revoke that the role is still held through a team, a linked group or a unit above', async () => {
    await t.given(
      cmd('CreateTeam', { team: 'desk' }),
      cmd('CreateGroup', { group: 'g' }),
      cmd('AddTeamMember', { team: 'desk', user: 'ada' }),
      cmd('AddGroupMember', { group: 'g', user: 'ada' }),
      [enroll('ada'), enroll('', { to: 'team:desk' }), cmd('LinkCourse', { course: 'x', to: 'group:g' })],
      [cmd('CreateUnit', { unit: 'top' }), cmd('CreateUnit', { unit: 'law', parent: 'top' })],
      ['top', 'law'].map((unit) => cmd('AssignOrganizationRole', { user: 'bob', role: 'resource_manager', unit })),
    );
    const ofAda = await said('revoke user:ada participant course:x');
    for (const part of ['But user:ada still holds participant on course:x', 'team:desk', 'group:g'])
      expect(ofAda).toContain(part);
    const { stillHeld } = JSON.parse(await said('revoke user:bob resource_manager unit:law --json'));
    expect(stillHeld).toEqual([expect.stringContaining('unit:top')]);
  });

  it('revokes only the teacher role that is named', async () => {
    await t.given(
      cmd('SetBaseRole', { user: 'ada', role: 'teacher' }),
      cmd('CreateModule', { module: 'm' }),
      cmd('DefineTeacherRole', { role: 'aide', permissions: [] }),
      cmd('AssignTeacherRole', { module: 'm', user: 'ada', role: 'aide' }),
      cmd('AssignTeacherRole', { module: 'm', user: 'ada', role: 'owner', startsAt: LATER }),
    );
    await said('revoke user:ada owner module:m');
    expect(await hallpass('revoke user:ada owner module:m')).toMatchObject({ code: 2 });
    expect(await listed(t, { resource: 'module:m' })).toEqual(['user:ada aide module:m active']);
  });

  it.each([
    ['grant user:ada particpant course:x', 'participant (user, group, team)'],
    ['grant user:ada coach course:x --ends-at 2099-01-01T00:00:00', 'has no zone'],
    ['grant user:ada superuser tenant:other', 'is not the tenant'],
    ['grant user:ada owner course:x --actor user:bob', 'PERMISSION_DENIED'],
    ['suspend user:ada coach course:x', 'there is no grant'],
    ['grants', 'add --subject, --resource or both'],
  ])('refuses `%s`', async (line, cause) => {
    expect(await hallpass(line)).toEqual({ code: 2, said: expect.stringContaining(cause) });
  });
});

it('the client sends dates, and lists grants and scheduled changes as the HTTP API does', async () => {
  const client = new HallpassClient(optionsFor(t));
  try {
    await client.execute({
      commands: [
        { type: 'AssignCourseRole', course: 'x', role: 'coach', to: 'user:ada', claim: 'c', startsAt: LATER },
        { type: 'AssignCourseRole', course: 'x', role: 'owner', to: 'user:bob' },
        { type: 'DeactivateUser', user: 'cy', startsAt: LATER },
      ],
    });
    const grants = [];
    for await (const grant of client.listGrants({ resource: 'course:x', pageSize: 1 })) grants.push(grant);
    expect(grants.map(({ state }) => state)).toEqual(['pending', 'active']);
    expect(grants).toEqual(await grantsOf(t, { resource: 'course:x' }));
    expect(await client.listScheduled({ resource: 'user:cy' })).toMatchObject([{ command: 'DeactivateUser' }]);
  } finally {
    client.close();
  }
});
