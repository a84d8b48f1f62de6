import { MemoryLog } from '../../../../test/support/memory-log.js';
import { cmd } from '../../../../test/support/tenant.js';

describe('a draft', () => {
  let log: MemoryLog;
  const typesOf = async (...commands: object[]) => (await log.execute(commands)).map(({ type }) => type);
  const join = (team: string) => cmd('AddTeamMember', { team, user: 'admin' });

  beforeEach(async () => {
    log = new MemoryLog('t');
    await log.execute(cmd('CreateTenant', { admin: 'admin' }), cmd('CreateUnit', { unit: 'u' }));
    await log.execute(cmd('CreateTeam', { team: 'a', unit: 'u' }), join('a'));
  });

  it('records a change with the whole fact before and after', async () => {
    expect(await log.execute(cmd('MoveTeam', { team: 'a' }))).toEqual([
      { type: 'TeamMoved', data: { team: 'a' }, previous: { team: 'a', unit: 'u' } },
    ]);
  });

  it('ends contents before what contains them, each once', async () => {
    const [folder, tutorial] = ['f', 't'];
    await log.execute(cmd('CreateFolder', { folder }), cmd('CreateTutorial', { tutorial, folder }));
    await log.execute(cmd('CreateLesson', { lesson: 'outer', tutorial }));
    const events = await log.execute(
      cmd('CreateLesson', { lesson: 'inner', tutorial, parent: 'outer' }),
      cmd('DeleteFolder', { folder }),
    );
    expect(events.map(({ type, data }) => `${type} ${data.lesson ?? ''}`.trim())).toEqual([
      'LessonCreated inner',
      'LessonDeleted inner',
      'LessonDeleted outer',
      'TutorialDeleted',
      'FolderDeleted',
    ]);
  });

  it('lets a batch delete a thing and create it again, empty', async () => {
    expect(await typesOf(cmd('DeleteTeam', { team: 'a' }), cmd('CreateTeam', { team: 'a' }), join('a'))).toEqual([
      'TeamMemberRemoved',
      'TeamDeleted',
      'TeamCreated',
      'TeamMemberAdded',
    ]);
  });

  it('names what keeps a thing from being deleted, as the batch has left it', async () => {
    await expect(typesOf(cmd('DeleteUnit', { unit: 'u' }))).rejects.toThrow('"unit:u" is in use by "team:a"');
    expect(await typesOf(cmd('MoveTeam', { team: 'a' }), cmd('DeleteUnit', { unit: 'u' }))).toEqual([
      'TeamMoved',
      'UnitDeleted',
    ]);
  });

  it('carries a derived fact in the events that move it, and ends it at zero', async () => {
    await log.execute(cmd('CreateTeam', { team: 'b' }));
    const leave = (team: string) => cmd('RemoveTeamMember', { team, user: 'admin' });
    const agent = (count: number) => ({ user: 'admin', count });
    expect((await log.execute(join('b'), leave('a'), leave('b'))).map(({ derived }) => derived)).toEqual([
      [{ type: 'AgentRoleCounted', data: agent(2), previous: agent(1) }],
      [{ type: 'AgentRoleCounted', data: agent(1), previous: agent(2) }],
      [{ type: 'AgentRoleEnded', data: agent(1) }],
    ]);
  });
});
