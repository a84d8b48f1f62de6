import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { adding, BUNDLED } from '../support/schema-edits.js';
import { launch, type RunningServer, scratchFolder } from '../support/server.mjs';
import { cmd, post, register, TestTenant } from '../support/tenant.js';

const BOARDS = `definition group {
  relation mentor: user
  permission advise = mentor
}

definition board {
  relation editor: user | group#member
  relation public: user:* | user
  /** status: the board is open */
  relation open: user:*
  /** status: the board is frozen */
  relation frozen: user:*
  permission read = editor + public
}
`;

let server: RunningServer;
let tenant: TestTenant;
const schema = async (path: string, body: object = {}) => (await post(server, `/v1/schema${path}`, body)).body;
const relation = (name: string, to: string, resource = 'board:b') => ({ resource, relation: name, to });
const without = (part: string | RegExp, instead = '') => BOARDS.replace(part, instead);

beforeAll(async () => {
  server = await launch();
  expect(await schema('/apply', { extension: BOARDS })).toMatchObject({ version: 2 });
  tenant = await TestTenant.create(server);
  await tenant.given(
    register('ada', 'ben', 'gone'),
    cmd('CreateGroup', { group: 'g' }),
    ['a', 'b'].map((id) => cmd('CreateResource', { resource: `board:${id}` })),
    ['user:ada', 'user:gone', 'group:g'].map((to) => cmd('AddRelation', relation('editor', to))),
    cmd('AddRelation', relation('mentor', 'user:ben', 'group:g')),
    cmd('SetFlag', { resource: 'board:a', flag: 'public', enabled: true }),
    cmd('DeactivateUser', { user: 'gone' }),
  );
});
afterAll(() => server.stop());

async function expectBoards(on: TestTenant) {
  expect(await on.subjects('board:b', 'read')).toEqual(['user:ada']);
  expect(await on.subjects('board:a', 'read')).toEqual(['user:ada', 'user:admin', 'user:ben']);
  expect(await on.allowed('user:stranger', 'read', 'board:a')).toBe(false);
  expect(await on.subjects('group:g', 'advise')).toEqual(['user:ben']);
}

test('an extension is served safely, shown composed and as written, and applied again without a new version', async () => {
  await expectBoards(tenant);
  expect(await schema('')).toMatchObject({
    origin: 'extended',
    extension: BOARDS,
    text: expect.stringContaining('permission read = tenant->is_active & (editor + public)'),
    bundledChanged: false,
  });
  expect((await server.cli(['schema', 'show', '--extension'])).stdout).toBe(BOARDS);
  expect(await schema('/apply', { extension: BOARDS })).toEqual({ version: 2, previousVersion: 2, definitions: [] });
});

test("a mistake is reported at its place in the author's file, and a request with both kinds of file is refused", async () => {
  const misspelt = { extension: without('+ public', '+ pubilc'), fileName: 'boards.zed' };
  expect((await schema('/apply', misspelt)).error.message).toMatch(/^boards\.zed:13:30: error: board has no pubilc/);
  expect((await schema('/apply', { extension: BOARDS, text: BUNDLED })).error.code).toBe('INVALID_ARGUMENT');
});

test.each([
  [without(/definition board[^]*/), /drops the type board, which still has 2 resources in tenant t-.*DeleteResource/],
  [without(/relation mentor[^}]*/), /drops the relation group#mentor, which still has 1 relationship .*RemoveRelation/],
  [without(' | group#member'), /drops the subject group#member of board#editor, which still has 1 relationship/],
  [without('user | group#member', 'group#member'), /drops the subject user of board#editor, which still has 2 rel/],
  [without(/ \+ public|relation public.*/g), /drops the flag board#public, which still has 1 resource .*SetFlag/],
  [without('user:* | user', 'user:*'), /drops the subject user of board#public, which still has 1 resource .*SetFlag/],
  [without(/.*is open.*\n.*/), /drops the status board#open, which still has 2 resources .*ChangeResourceStatus/],
  [without('status: the board is open'), /turns the status board#open into a flag, which still has 2 resources/],
  [without('relation public', '/** status: public */ relation public'), /turns the flag board#public into a status/],
])('a change that would strand data is refused (%#)', async (extension, message) => {
  expect((await schema('/apply', { extension })).error).toEqual({
    code: 'FAILED_PRECONDITION',
    message: expect.stringMatching(message),
  });
  expect((await schema('')).version).toBe(2);
});

test('diff says who would gain, marks the change, and tells of data that would be stranded', async () => {
  const input = without('editor + public', 'editor + open').replace(' | group#member', '');
  const { stdout } = await server.cli(['schema', 'diff', '--extension', '-', '-t', tenant.id], { input });
  expect(stdout).toContain('~   … (editor + [-public-] {+open+})');
  expect(stdout).toContain('+ user:ben gains read on board:b');
  expect(stdout).toContain('drops the subject group#member of board#editor');
});

test('a backup brings the extension and its data to a new installation, and never the data alone', async () => {
  const file = join(scratchFolder(), 'backup.jsonl.gz');
  expect(await server.cli(['backup', file])).toMatchObject({ code: 0 });
  const other = await launch();
  try {
    expect((await other.cli(['restore', file, '--keep-schema'])).stderr).toMatch(/type board[^]*nothing was restored/);
    expect(await other.cli(['restore', file])).toMatchObject({ code: 0 });
    expect((await post(other, '/v1/schema', {})).body).toMatchObject({ origin: 'extended', extension: BOARDS });
    await expectBoards(new TestTenant(tenant.id, other));
  } finally {
    await other.stop();
  }
});

test('things that are restored under a schema that gives them statuses get the first one', async () => {
  const file = join(scratchFolder(), 'backup.jsonl.gz');
  await server.cli(['backup', file]);
  const other = await launch();
  try {
    const paused = '/** status: paused */\nrelation paused: user:*\npermission advise = mentor - paused';
    await post(other, '/v1/schema/apply', { extension: without('permission advise = mentor', paused) });
    expect(await other.cli(['restore', file, '--keep-schema'])).toMatchObject({ code: 0 });
    const restored = new TestTenant(tenant.id, other);
    expect(await restored.subjects('group:g', 'advise')).toEqual([]);
    expect(await restored.subjects('board:b', 'read')).toEqual(['user:ada']);
  } finally {
    await other.stop();
  }
});

test('what holds no data can be dropped, and reset removes the extension once its data is gone', async () => {
  expect(await schema('/apply', { extension: without(/.*is frozen.*\n.*/) })).toMatchObject({ version: 3 });
  expect((await schema('/reset')).error.message).toMatch(/group#mentor[^]*type board/);
  await tenant.given(
    ['a', 'b'].map((id) => cmd('DeleteResource', { resource: `board:${id}` })),
    cmd('RemoveRelation', relation('mentor', 'user:ben', 'group:g')),
  );
  await schema('/reset');
  expect(await schema('')).toMatchObject({ origin: 'bundled', text: BUNDLED, extension: '' });
  expect((await schema('', { version: 2 })).extension).toBe(BOARDS);
});

test("the file of release 1.0.0 applies again, takes today's commands, and its own types take the generic ones", async () => {
  const first = readFileSync('test/schema/fixtures/schema-1.0.0.zed', 'utf8');
  const note = 'definition note {\n  relation reader: user\n  permission read = reader\n}\n';
  const text = adding(first, 'tenant', 'permission guest = registered - deactivated') + note;
  expect((await schema('/apply', { text })).error?.message).toBeUndefined();
  expect(await schema('')).toMatchObject({ text, composedText: expect.stringContaining('relation guest: guest') });
  const fresh = await TestTenant.create(server);
  await fresh.given(
    register('ada', 'gone'),
    cmd('CreateGroup', { group: 'g' }),
    cmd('CreateResource', { resource: 'note:n' }),
    ['user:ada', 'user:gone'].map((to) => cmd('AddRelation', relation('reader', to, 'note:n'))),
    cmd('DeactivateUser', { user: 'gone' }),
  );
  expect(await fresh.subjects('note:n', 'read')).toEqual(['user:ada']);
  expect(await fresh.subjects(fresh.ref, 'guest')).toEqual(['user:ada', 'user:admin']);
  const join = cmd('AddGroupMember', { group: 'g', user: 'ada' });
  expect([await fresh.outcome('user:ada', join), await fresh.outcome('user:admin', join)]).toEqual([
    'PERMISSION_DENIED',
    'OK',
  ]);
});
