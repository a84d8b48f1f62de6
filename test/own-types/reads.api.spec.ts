import { launch, type RunningServer } from '../support/server.mjs';
import { cmd, post, register, sharedServer, type Target, TestTenant } from '../support/tenant.js';

const EXTENSION = `
  definition circle {
    /** a member of the circle */
    relation member: user | circle#member
    permission enter = member
  }
  definition notebook {
    /** a reader of the notebook */
    relation reader: user | circle#member
    relation barred: user
    /** the notebook is public */
    relation public: user:*
    relation reviewer: circle | team
    permission read = (reader + public) - barred
    permission approve = reviewer.all(enter)
  }
  definition page {
    /** the notebook of the page */
    relation parent: notebook
    relation cites: page
    relation quotes: page
    relation writer: user
    permission read = parent->read
    permission follow = writer + cites->follow + quotes->follow
    permission manage_access = follow
  }`;
const STICKERS = 'definition sticker {\n relation owner: user\n permission peel = owner\n}';
const WITH_STICKERS = `${EXTENSION.replace('reader: user |', 'reader: user | sticker#owner |')}\n${STICKERS}`;

let own: RunningServer | undefined;
let server: Target;
let t: TestTenant;

const apply = async (body: object) => expect((await post(server, '/v1/schema/apply', body)).body.error).toBeUndefined();
const create = (...resources: string[]) => resources.map((resource) => cmd('CreateResource', { resource }));
const add = (resource: string, relation: string, to: string) => cmd('AddRelation', { resource, relation, to });
const head = async () => String((await t.call('/v1/events', { pageSize: 1 })).head);
const explain = (subject: string, permission: string, resource: string) =>
  t.call('/v1/explain', { subject, permission, resource });

beforeAll(async () => {
  // A schema is shared by every tenant. The stack runs one file at a time; the embedded server is in use by others.
  server = sharedServer().checkUrl ? sharedServer() : (own = await launch());
  await apply({ extension: WITH_STICKERS });
});
afterAll(async () => (own ? own.stop() : post(server, '/v1/schema/reset', {})));

beforeEach(async () => {
  t = await TestTenant.create(server);
  await t.given(
    register('ada', 'ben', 'cleo'),
    create('circle:inner', 'circle:outer', 'notebook:lab', 'notebook:open'),
    cmd('CreateResource', { resource: 'page:one', parent: 'notebook:lab' }),
    add('circle:inner', 'member', 'user:ada'),
    add('circle:outer', 'member', 'circle:inner'),
    add('notebook:lab', 'reader', 'circle:outer'),
    cmd('SetFlag', { resource: 'notebook:open', flag: 'public', enabled: true }),
    add('notebook:open', 'barred', 'user:ben'),
    cmd('DeactivateUser', { user: 'cleo' }),
  );
});
afterEach(() => t.delete());

test('checks and both lookups follow nested sets and wildcards, now and in the past', async () => {
  const at = await head();
  expect(await t.permissions('user:ada', 'page:one')).toEqual(['read']);
  expect(await t.resources('user:ada', 'read', 'notebook')).toEqual(['notebook:lab', 'notebook:open']);
  expect(await t.subjects('notebook:open', 'read')).toEqual(['user:ada', 'user:admin']);
  await t.given(cmd('DeleteResource', { resource: 'circle:inner' }), register('dan'));
  expect(await t.permissions('user:ada', 'page:one')).toEqual([]);
  const [ada, read] = [
    { subject: 'user:ada', at },
    { permission: 'read', at },
  ];
  expect(await t.call('/v1/history/check', { ...ada, ...read, resource: 'page:one' })).toMatchObject({ allowed: true });
  expect(await t.call('/v1/history/lookup/resources', { ...ada, ...read, type: 'notebook' })).toMatchObject({
    resources: ['notebook:lab', 'notebook:open'],
  });
  expect(await t.call('/v1/history/lookup/subjects', { ...read, resource: 'notebook:open' })).toMatchObject({
    subjects: ['user:ada', 'user:admin'],
  });
});

test('an object whose type lacks the target fails `.all`, in lookups and lists of holders as in checks', async () => {
  await t.given(add('notebook:lab', 'reviewer', 'circle:inner'));
  expect(await t.subjects('notebook:lab', 'approve')).toEqual(['user:ada']);
  await t.given(cmd('CreateTeam', { team: 'red' }), add('notebook:lab', 'reviewer', 'team:red'));
  expect(await t.subjects('notebook:lab', 'approve')).toEqual([]);
  expect(await t.resources('user:ada', 'approve', 'notebook')).toEqual([]);
  for (const user of ['ben', 'admin', 'x', 'y', 'z', 'ada'])
    expect(await t.allowed(`user:${user}`, 'approve', 'notebook:lab')).toBe(false);
});

test('explanations use the doc comments, or else the names, and leave out the guard that composition adds', async () => {
  const nested = await explain('user:ada', 'read', 'page:one');
  expect(nested.summary).toBe(
    'Allowed: user:ada is a member of circle:inner, and so a member of circle:outer, and so a reader of notebook:lab, which is the notebook of page:one.',
  );
  expect(nested.paths[0].steps.map(({ event }) => event.type)).toEqual([
    ...Array(3).fill('RelationAdded'),
    'ResourceCreated',
  ]);
  const summaries = ['ada', 'ben', 'cleo', 'eve'].map(
    async (user) => (await explain(`user:${user}`, 'read', 'notebook:open')).summary,
  );
  expect(await Promise.all(summaries)).toEqual([
    'Allowed: notebook:open is public.',
    'Denied: notebook:open is public, but user:ben is barred of notebook:open.',
    'Denied: notebook:open is public, but user:cleo is deactivated.',
    `Denied: user:eve is not registered in ${t.ref}.`,
  ]);
  expect((await explain('user:ben', 'read', 'page:one')).roles.map(({ resource }) => resource)).toEqual([
    'notebook:lab',
    'circle:outer',
    'circle:inner',
  ]);
});

test('the audit trail, the catalog and AuthZEN know own types', async () => {
  const types = async (filter: object) => (await t.call('/v1/events', { filter })).events.map(({ type }) => type);
  expect(await types({ resource: 'notebook:open' })).toEqual(['ResourceCreated', 'FlagSet', 'RelationAdded']);
  expect(await types({ resource: 'notebook:lab', subject: 'circle:outer' })).toEqual(['RelationAdded']);
  expect((await t.send('/v1/events', { filter: { resource: 'notbook:lab' } })).error.message).toMatch(/notebook/);
  expect((await t.call('/v1/catalog/references', { types: ['notebook', 'page'], prefix: 'o' })).references).toEqual([
    'notebook:open',
    'page:one',
  ]);
  const ask = { subject: { type: 'user', id: 'ada' }, action: { name: 'read' }, resource: { type: 'page', id: 'one' } };
  const authzen = async (path: string) => (await post(server, `/tenants/${t.id}/access/v1/${path}`, ask)).body;
  expect(await authzen('evaluation')).toEqual({ decision: true });
  expect((await authzen('search/resource')).results).toEqual([ask.resource]);
  expect((await authzen('search/subject')).results).toEqual([ask.subject]);
});

describe('data that loops', () => {
  const batch = async (subject: string, permission: string, ...resources: string[]) => {
    const checks = resources.map((resource) => ({ subject, permission, resource }));
    const { results } = await t.call('/v1/check/batch', { checks });
    return results.map(({ allowed, error }) => (error && !allowed ? `${error.code}: ${error.message}` : allowed));
  };

  test('fails only the checks that run into it, and the error names the loop', async () => {
    await t.given(
      create('circle:a', 'circle:b', 'circle:empty'),
      add('circle:a', 'member', 'circle:b'),
      add('circle:b', 'member', 'circle:a'),
      add('circle:b', 'member', 'user:ben'),
    );
    const loop = /loop.*: circle:a#member -> circle:b#member -> circle:a#member;/;
    expect(await batch('user:ada', 'enter', 'circle:outer', 'circle:a', 'circle:empty')).toEqual([
      true,
      expect.stringMatching(new RegExp(`^FAILED_PRECONDITION: .*${loop.source}`)),
      false,
    ]);
    const question = { subject: 'user:ada', permission: 'enter', resource: 'circle:a' };
    const { subject, ...target } = question;
    const at = await head();
    for (const [path, body] of Object.entries({
      check: question,
      explain: question,
      'lookup/subjects': target,
      'history/check': { ...question, at },
    }))
      expect((await t.send(`/v1/${path}`, body)).error).toEqual({
        code: 'FAILED_PRECONDITION',
        message: expect.stringMatching(loop),
      });
    expect(await t.resources('user:ben', 'enter', 'circle')).toEqual(['circle:a', 'circle:b']);
    expect((await explain('user:ben', 'enter', 'circle:a')).summary).toMatch(
      /^Allowed: user:ben is a member of circle:b/,
    );

    await t.given(cmd('RemoveRelation', { resource: 'circle:b', relation: 'member', to: 'circle:a' }));
    expect(await t.allowed(subject, 'enter', 'circle:a')).toBe(false);
  });

  test('is the same as a chain that is too deep', async () => {
    const chain = Array.from({ length: 60 }, (_, n) => `circle:${n}`);
    await t.given(
      create(...chain),
      chain.map((circle, n) => add(circle, 'member', chain[n + 1] ?? 'user:ada')),
    );
    expect(await batch('user:ada', 'enter', 'circle:0', 'circle:40')).toEqual([
      expect.stringMatching(
        /^FAILED_PRECONDITION: .*nested past SpiceDB's depth limit: circle:0#enter -> circle:0#member/,
      ),
      true,
    ]);
  });

  test('and forks on each round is refused before SpiceDB is asked, for an actor too', async () => {
    const pages = ['page:a', 'page:b', 'page:c'];
    const links = pages.flatMap((from) => pages.flatMap((to) => [add(from, 'cites', to), add(from, 'quotes', to)]));
    await t.given(create(...pages), links, add('page:one', 'writer', 'user:ada'));
    expect(await batch('user:ada', 'follow', 'page:a', 'page:one')).toEqual([expect.stringMatching(/loop/), true]);
    expect((await t.send('/v1/lookup/subjects', { resource: 'page:a', permission: 'follow' })).error.message).toMatch(
      /loop/,
    );
    const { error } = await t.send('/v1/commands', {
      actor: 'user:ada',
      commands: [add('page:a', 'writer', 'user:ada')],
    });
    expect(error).toEqual({ code: 'FAILED_PRECONDITION', message: expect.stringMatching(/loop/) });
  });
});

test('the past and the audit trail still answer after the schema has dropped a type that the log mentions', async () => {
  await t.given(
    create('sticker:star'),
    add('sticker:star', 'owner', 'user:ben'),
    add('notebook:lab', 'reader', 'sticker:star'),
  );
  const at = await head();
  await t.given(cmd('DeleteResource', { resource: 'sticker:star' }));
  await apply({ extension: EXTENSION });
  const asked = { resource: 'page:one', permission: 'read', at };
  expect((await t.call('/v1/history/lookup/subjects', asked)).subjects).toEqual(['user:ada']);
  expect((await t.call('/v1/history/check', { ...asked, subject: 'user:ada' })).allowed).toBe(true);
  expect((await t.call('/v1/events', { filter: { resource: 'sticker:star' } })).events).toHaveLength(6);
});
