import { cmd, register, tenantPerTest, type TestTenant } from '../../../support/tenant.js';
import { expectEach } from './outcomes.js';

let t: TestTenant;
const record = { kind: 'evaluation', id: 'e' };

tenantPerTest((tenant) =>
  (t = tenant).given(
    register('ada', 'lead', 'head'),
    cmd('CreateUnit', { unit: 'u' }),
    ['a', 'b'].flatMap((team) => [
      cmd('CreateTeam', { team }),
      cmd('AddTeamMember', { team, user: 'ada' }),
      cmd('AssignManager', { of: `team:${team}`, user: 'lead' }),
    ]),
    cmd('AssignManager', { of: 'unit:u', user: 'head' }),
    cmd('CreateQualityRecord', { ...record, about: 'ada' }),
  ),
);

describe('quality', () => {
  it('ends the roles of manager and agent with the last team', async () => {
    await t.given(cmd('DeleteTeam', { team: 'a' }));
    expect(await t.subjects('evaluation:e', 'view')).toEqual(['user:ada', 'user:admin', 'user:head', 'user:lead']);
    await t.given(cmd('DeleteTeam', { team: 'b' }), cmd('DeleteUnit', { unit: 'u' }));
    expect(await t.subjects('evaluation:e', 'view')).toEqual(['user:admin']);
    expect(await t.subjects(t.ref, 'enter_quality')).toEqual(['user:admin']);
  });

  it('gives a record to whoever manages its person now', async () => {
    await t.given(
      cmd('MoveTeam', { team: 'a', unit: 'u' }),
      cmd('UnassignManager', { of: 'team:a', user: 'lead' }),
      cmd('RemoveTeamMember', { team: 'b', user: 'ada' }),
    );
    expect(await t.subjects('evaluation:e', 'edit')).toEqual(['user:admin', 'user:head']);
    expect(await t.permissions('user:lead', 'evaluation:e')).toEqual(['view']);
  });

  it('tells records apart by kind and id', async () => {
    await expectEach(t, 'ALREADY_EXISTS', [cmd('CreateQualityRecord', { ...record, about: 'lead' })]);
    await expectEach(t, 'NOT_FOUND', [
      cmd('DeleteQualityRecord', { kind: 'report', id: 'e' }),
      cmd('CreateQualityRecord', { kind: 'report', id: 'e', about: 'unknown' }),
    ]);
    await expectEach(t, 'OK', [cmd('CreateQualityRecord', { kind: 'report', id: 'e', about: 'ada' })]);
  });
});
