import { cmd, register, TestTenant } from '../support/tenant.js';

let t: TestTenant;
let token: string;

const user = (id: string) => ({ type: 'user', id });
const course = (id: string) => ({ type: 'course', id });
const [view, remove] = [{ name: 'view' }, { name: 'delete' }];
const ASK = { subject: user('ada'), action: view, resource: course('v1:algebra') };
const COURSES = ['open-day', 'topology', 'v1:algebra'];

beforeAll(async () => {
  t = await TestTenant.create();
  ({ token } = await t.given(
    register('ada', 'ben', 'cleo'),
    cmd('CreateGroup', { group: 'first-years' }),
    cmd('AddGroupMember', { group: 'first-years', user: 'ben' }),
    COURSES.flatMap((course) => [
      cmd('CreateCourse', { course }),
      cmd('AssignCourseRole', { course, role: 'participant', to: 'user:ada' }),
      cmd('ChangeCourseStatus', { course, status: 'published' }),
    ]),
    cmd('AssignCourseRole', { course: 'v1:algebra', role: 'participant', to: 'group:first-years' }),
    cmd('AssignCourseRole', { course: 'topology', role: 'owner', to: 'user:admin' }),
    cmd('SetCourseAccess', { course: 'open-day', open: true, guests: true, clearances: [] }),
  ));
});
afterAll(() => t.delete());

const baseUrl = () => t.target.checkUrl ?? t.target.url;

async function send(path: string, body: unknown, { headers = {}, tenant = t.id, url = baseUrl() } = {}) {
  const response = await fetch(`${url}/tenants/${tenant}/access/v1/${path}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${t.target.key}`, 'content-type': 'application/json', ...headers },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });
  const text = await response.text();
  return { status: response.status, headers: response.headers, body: response.ok ? JSON.parse(text) : text };
}

async function ask(path: string, body: object) {
  const answer = await send(path, body);
  expect([answer.status, answer.headers.get('content-type')]).toEqual([200, 'application/json; charset=utf-8']);
  return answer.body;
}

const because = (message: RegExp) => ({ error: { status: 400, message: expect.stringMatching(message) } });
const failed = (message: RegExp) => ({ decision: false, context: because(message) });
const [YES, NO] = [{ decision: true }, { decision: false }];

describe('evaluation', () => {
  test('permits and denies, on the check service and the command service', async () => {
    expect(await ask('evaluation', ASK)).toEqual(YES);
    expect(await ask('evaluation', { ...ASK, action: remove })).toEqual(NO);
    expect(await ask('evaluation', { ...ASK, subject: user('nobody') })).toEqual(NO);
    expect((await send('evaluation', ASK, { url: t.target.url })).body).toEqual(YES);
    expect((await send('evaluation', ASK, { tenant: 'no-such-tenant' })).body).toEqual(NO);
  });

  test('properties, context and unknown members change nothing', async () => {
    const extras = { context: { ip: 'x' }, tenant: 'other', surplus: 1 };
    const admin = { ...user('cleo'), properties: { role: 'admin' }, surplus: 1 };
    expect(await ask('evaluation', { ...ASK, ...extras })).toEqual(YES);
    expect(await ask('evaluation', { ...ASK, ...extras, subject: admin })).toEqual(NO);
  });

  test('an unknown type or action is denied, with the nearest names', async () => {
    expect(await ask('evaluation', { ...ASK, action: { name: 'veiw' } })).toEqual(failed(/nearest valid: .*view/));
    expect(await ask('evaluation', { ...ASK, resource: { type: 'corse', id: 'x' } })).toEqual(failed(/course/));
  });

  test('a warning comes in the context', async () => {
    await t.given(
      cmd('CreateFolder', { folder: 'f' }),
      cmd('ChangeFolderStatus', { folder: 'f', status: 'approved' }),
      cmd('AddFolderAdmin', { folder: 'f', to: 'user:ada' }),
      cmd('CreateTutorial', { tutorial: 'old', folder: 'f' }),
      cmd('ChangeTutorialStatus', { tutorial: 'old', status: 'expired' }),
    );
    expect(await ask('evaluation', { ...ASK, resource: { type: 'tutorial', id: 'old' } })).toEqual({
      decision: true,
      context: { warnings: ['expired'] },
    });
  });

  test('a revocation holds at once, and context.hallpass sets the freshness', async () => {
    const grant = { course: 'topology', role: 'participant', to: 'user:cleo' };
    const question = { ...ASK, subject: user('cleo'), resource: course('topology') };
    await t.given(cmd('AssignCourseRole', grant));
    expect(await ask('evaluation', question)).toEqual(YES);
    await t.given(cmd('UnassignCourseRole', grant));
    expect(await ask('evaluation', question)).toEqual(NO);
    const hallpass = { atLeast: token, consistency: 'fast' };
    expect(await ask('evaluation', { ...ASK, context: { hallpass } })).toEqual(YES);
  });
});

describe('evaluations', () => {
  test('items inherit what they leave out, replace it whole, and fail alone', async () => {
    const evaluations = [
      {},
      { action: remove },
      { subject: { id: 'ben' } },
      { subject: user('ben') },
      7,
      { action: { name: 'nope' } },
      { context: { hallpass: { atLeast: token } } },
      { context: { time: 'now' } },
    ];
    expect(await ask('evaluations', { ...ASK, evaluations })).toEqual({
      evaluations: [
        YES,
        NO,
        failed(/subject.type is missing/),
        YES,
        failed(/must be a JSON object/),
        failed(/"nope" is unknown/),
        failed(/top-level context/),
        YES,
      ],
    });
    expect(await ask('evaluations', { ...ASK, resource: undefined, evaluations: [{}] })).toEqual({
      evaluations: [failed(/resource is missing/)],
    });
  });

  test.each([[undefined], [[]]])('evaluations: %j is a single evaluation', async (evaluations) => {
    expect(await ask('evaluations', { ...ASK, evaluations })).toEqual(YES);
  });

  test.each([
    ['execute_all', ['view', 'delete', 'view'], [true, false, true]],
    ['deny_on_first_deny', ['view', 'delete', 'view'], [true, false]],
    ['deny_on_first_deny', ['view', 'nope', 'view'], [true, false]],
    ['deny_on_first_deny', ['view', 'view'], [true, true]],
    ['permit_on_first_permit', ['nope', 'delete', 'view', 'view'], [false, false, true]],
  ])('%s over %j', async (evaluations_semantic, names, expected) => {
    const evaluations = names.map((name) => ({ action: { name } }));
    const answer = await ask('evaluations', { ...ASK, evaluations, options: { evaluations_semantic } });
    expect(answer.evaluations.map((it: any) => it.decision)).toEqual(expected);
  });
});

describe('search', () => {
  const whole = (results: object[]) => ({ page: { next_token: '', count: results.length }, results });

  test('subjects are of the sought type, whatever its id, and include members of groups', async () => {
    expect(await ask('search/subject', ASK)).toEqual(whole(['ada', 'ben'].map(user)));
    const openDay = { ...ASK, resource: course('open-day'), subject: { type: 'guest' } };
    expect(await ask('search/subject', openDay)).toEqual(whole([{ type: 'guest', id: '*' }]));
  });

  test('resources and actions', async () => {
    expect(await ask('search/resource', { ...ASK, resource: { type: 'course' } })).toEqual(whole(COURSES.map(course)));
    const names = await t.permissions('user:ada', 'course:v1:algebra');
    expect(names).toContain('view');
    expect(await ask('search/action', { ...ASK, action: undefined })).toEqual(whole(names.map((name) => ({ name }))));
  });

  test.each([
    ['subject', { ...ASK, resource: course('open-day') }],
    ['resource', ASK],
    ['action', { ...ASK, subject: user('admin'), resource: course('topology') }],
  ])('%s pages are full and add up, also when follow-ups drop the limit', async (kind, question) => {
    const { results } = await ask(`search/${kind}`, question);
    expect(results.length).toBeGreaterThan(2);
    const pages = [await ask(`search/${kind}`, { ...question, page: { limit: 2 } })];
    const { next_token } = pages[0].page;
    while (pages.at(-1).page.next_token)
      pages.push(await ask(`search/${kind}`, { ...question, page: { token: pages.at(-1).page.next_token } }));
    expect(pages.flatMap((page) => page.results)).toEqual(results);
    expect(pages).toHaveLength(Math.ceil(results.length / 2));

    const followUp = (change: object, limit: number) =>
      send(`search/${kind}`, { ...question, ...change, page: { token: next_token, limit } });
    expect((await followUp({}, 2)).body).toEqual(pages[1]);
    expect((await followUp({}, 3)).status).toBe(400);
    expect((await followUp({ subject: { type: 'guest', id: 'x' } }, 2)).status).toBe(400);
  });

  test.each([
    ['subject', { subject: { type: 'robot' } }, /"robot" is unknown/],
    ['subject', { action: { name: 'nope' } }, /"nope" is unknown/],
    ['subject', { resource: course('none') }, undefined],
    ['resource', { resource: { type: 'record' } }, /"record" is unknown/],
    ['resource', { subject: { type: 'robot', id: 'x' } }, /must be user/],
    ['action', { resource: { type: 'record', id: 'x' } }, /"record" is unknown/],
    ['action', { subject: user('nobody') }, undefined],
  ])('%s with %j finds nothing', async (kind, change, reason) => {
    expect(await ask(`search/${kind}`, { ...ASK, ...change })).toEqual({
      ...whole([]),
      context: reason && because(reason),
    });
  });
});

describe('errors are plain text', () => {
  const PATHS = ['evaluation', 'evaluations', 'search/subject', 'search/resource', 'search/action'];

  test.each<[string, object | string, RegExp]>([
    ['evaluation', '', /the body is missing/],
    ['evaluation', '{', /not JSON/],
    ['evaluation', '{"subject": {"id": "ada", "id": "admin"}}', /the key "id" twice/],
    ['evaluation', '[]', /the body must be a JSON object/],
    ['evaluation', { subject: undefined }, /subject is missing/],
    ['evaluation', { subject: 'ada' }, /subject must be a JSON object/],
    ['evaluation', { subject: { id: 'ada' } }, /subject.type is missing/],
    ['evaluation', { resource: { type: 'course', id: 1 } }, /resource.id 1 must be text/],
    ['evaluation', { resource: { type: 'course:v1', id: 'algebra' } }, /must not contain a colon/],
    ['evaluation', { action: {} }, /action.name is missing/],
    ['evaluation', { action: { ...view, properties: [] } }, /action.properties must be/],
    ['evaluation', { context: 'now' }, /context must be/],
    ['evaluation', { context: { hallpass: { at_least: 'x' } } }, /valid: atLeast/],
    ['evaluation', { context: { hallpass: { atLeast: 'x' } } }, /atLeast/],
    ['evaluations', { evaluations: {} }, /must be a list/],
    ['evaluations', { evaluations: [{}], subject: 'ada' }, /subject must be a JSON object/],
    ['evaluations', { evaluations: Array(1001).fill({}) }, /at most 1000/],
    ['evaluations', { options: { evaluations_semantic: 'constructor' } }, /must be one of execute_all/],
    ['search/subject', { resource: { type: 'course' } }, /resource.id is missing/],
    ['search/resource', { subject: { type: 'user' } }, /subject.id is missing/],
    ['search/resource', { page: { limit: -1 } }, /page.limit/],
    ['search/resource', { page: { token: 'x' } }, /page.token is not from this search/],
    ['search/action', { resource: undefined }, /resource is missing/],
    ['search/action', { context: { hallpass: { consistency: 'slow' } } }, /full or fast/],
  ])('400 on %s, case %#', async (path, change, message) => {
    const { status, headers, body } = await send(path, typeof change === 'string' ? change : { ...ASK, ...change });
    expect([status, headers.get('content-type'), body]).toEqual([
      400,
      'text/plain; charset=utf-8',
      expect.stringMatching(message),
    ]);
  });

  test('400 for another content type, or a bad tenant', async () => {
    for (const type of ['text/plain', 'application/jsonp', 'nonsense'])
      expect((await send('evaluation', ASK, { headers: { 'content-type': type } })).status).toBe(400);
    expect((await send('evaluation', ASK, { tenant: '_platform' })).status).toBe(400);
  });

  test.each(PATHS)('%s: 401 without a key, 403 past its limits, and X-Request-ID on all', async (path) => {
    const secret = async (scope: string) => (await t.call('/v1/keys/create', { name: 'x', scopes: [scope] })).secret;
    const [bound, writer] = [await secret('check'), await secret('sync')];
    const outcome = async (key: string, tenant = t.id, body: object = ASK) => {
      const answer = await send(path, body, {
        tenant,
        headers: { authorization: `Bearer ${key}`, 'x-request-id': 'rü 1' },
      });
      expect(answer.headers.get('x-request-id')).toBe('rü 1');
      expect(answer.headers.get('www-authenticate')).toBe(answer.status === 401 ? 'Bearer' : null);
      return answer.status;
    };
    expect([
      await outcome(bound),
      await outcome('wrong'),
      await outcome(writer),
      await outcome(bound, 'other'),
      await outcome(bound, 'other', { ...ASK, subject: { type: 'robot', id: 'x' } }),
      await outcome(bound, t.id, { ...ASK, resource: { type: 'platform', id: 'main' } }),
    ]).toEqual([200, 401, 403, 403, 403, 403]);
  });
});

test('discovery and /openapi.json name the same endpoints', async () => {
  const base = `${baseUrl()}/tenants/${t.id}`;
  const found: any = await (await fetch(`${baseUrl()}/.well-known/authzen-configuration/tenants/${t.id}`)).json();
  expect(found).toEqual({
    policy_decision_point: base,
    access_evaluation_endpoint: `${base}/access/v1/evaluation`,
    access_evaluations_endpoint: `${base}/access/v1/evaluations`,
    search_subject_endpoint: `${base}/access/v1/search/subject`,
    search_resource_endpoint: `${base}/access/v1/search/resource`,
    search_action_endpoint: `${base}/access/v1/search/action`,
  });
  const { paths }: any = await (await fetch(`${baseUrl()}/openapi.json`)).json();
  const described = Object.keys(paths).filter((path) => path.startsWith('/tenants/'));
  expect(described.map((path) => baseUrl() + path.replace('{tenant}', t.id))).toEqual(Object.values(found).slice(1));
});
