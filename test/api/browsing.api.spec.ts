import { cmd, register, TestTenant } from '../support/tenant.js';

const LATER = '2999-01-01T00:00:00.000Z';
let tenant: TestTenant;
let bound: TestTenant;

beforeAll(async () => {
  tenant = await TestTenant.create();
  await tenant.given(
    register('ada', 'MaDaLena', 'dev', 'Élodie', 'ΟΔΟΣ', 'İpek', 'a.%_\\(', 'da'),
    cmd('DeactivateUser', { user: 'dev' }),
    cmd('SetBaseRole', { user: 'ada', role: 'teacher' }),
    cmd('CreateUnit', { unit: 'science' }),
    cmd('CreateUnit', { unit: 'maths', parent: 'science' }),
    cmd('CreateTeam', { team: 'desk', unit: 'maths' }),
    cmd('CreateUnit', { unit: 'pure', parent: 'maths' }),
    cmd('CreateCourse', { course: 'data', unit: 'maths' }),
    cmd('CreateCourse', { course: 'algebra', unit: 'maths' }),
    cmd('ChangeCourseStatus', { course: 'algebra', status: 'published', startsAt: LATER }),
    cmd('CreateFolder', { folder: 'f' }),
    cmd('CreateTutorial', { tutorial: 't', folder: 'f' }),
    cmd('CreateLesson', { lesson: 'top', tutorial: 't' }),
    ['a', 'b', 'c'].map((lesson) => cmd('CreateLesson', { lesson, tutorial: 't', parent: 'top' })),
    cmd('EnrollInTutorial', { tutorial: 't', user: 'ada' }),
  );
  bound = tenant.withKey((await tenant.call('/v1/keys/create', { scopes: ['check'] })).secret);
});
afterAll(() => tenant.delete());

/** The references of all pages, read one at a time. */
async function all(route: string, request: object): Promise<string[]> {
  const found = [];
  let pageToken = '';
  do {
    const page = await bound.call(`/v1/catalog/${route}`, { ...request, pageSize: 1, pageToken });
    found.push(...page.objects.map(({ reference }) => reference));
    pageToken = page.nextPageToken;
  } while (pageToken);
  return found;
}

test.each([
  [{ text: 'DA' }, ['user:MaDaLena', 'user:ada', 'user:da', 'course:data']],
  [{ text: 'e\u0301LO' }, ['user:Élodie']],
  [{ text: 'δος' }, ['user:ΟΔΟΣ']],
  [{ text: 'ipe' }, ['user:İpek']],
  [{ text: '.' }, ['user:a.%_\\(']],
  [{ text: '%_\\(' }, ['user:a.%_\\(']],
  [{ type: 'user', text: 'user' }, []],
  [{ type: 'enrollment', text: 'ADA' }, ['enrollment:t/ada']],
  [{ type: 'unit' }, ['unit:maths', 'unit:pure', 'unit:science']],
  [{ type: 'unit', roots: true }, ['unit:science']],
])('ListObjects %j finds any part of an id in any case', async (request, references) => {
  expect(await all('objects', request)).toEqual(references);
});

test('an id that is exactly the text is named with the first page', async () => {
  const { objects, exact } = await bound.call('/v1/catalog/objects', { text: 'da', pageSize: 1 });
  expect([objects[0].reference, exact]).toEqual([
    'user:MaDaLena',
    [{ reference: 'user:da', status: 'active', parent: '', hasChildren: false }],
  ]);
});

test.each([
  ['unit:maths', ['unit:pure', 'team:desk', 'course:algebra', 'course:data']],
  ['tutorial:t', ['lesson:top']],
  ['lesson:top', ['lesson:a', 'lesson:b', 'lesson:c']],
  ['unit:nowhere', []],
])('the children of %s are those directly in it', async (parent, references) => {
  expect(await all('children', { parent })).toEqual(references);
});

test('GetObject gives the place, the settings and what is scheduled', async () => {
  const get = (reference: string) => bound.call('/v1/catalog/object', { reference });
  expect(await get('course:algebra')).toEqual({
    object: { reference: 'course:algebra', status: 'preparation', parent: 'unit:maths', hasChildren: false },
    ancestors: ['unit:science', 'unit:maths'],
    settings: { open: 'false', guests: 'false', clearances: '' },
    flags: [],
    ownStatus: '',
    scheduled: [{ resource: 'course:algebra', command: 'ChangeCourseStatus', status: 'published', startsAt: LATER }],
  });
  expect((await get('lesson:a')).ancestors).toEqual(['folder:f', 'tutorial:t', 'lesson:top']);
  expect((await get('unit:maths')).object.hasChildren).toBe(true);
  expect((await get('person:ada')).settings).toEqual({ baseRole: 'teacher' });
  expect((await get('user:dev')).object.status).toBe('deactivated');
  expect((await get('user:deb')).object).toBeFalsy();
});

test('each type that has objects is counted, users first', async () => {
  const { counts } = await bound.call('/v1/catalog/counts');
  const { types } = await bound.call('/v1/catalog/types');
  expect(counts[0]).toEqual({ type: 'user', count: 9, truncated: false });
  expect(counts).toContainEqual({ type: 'lesson', count: 4, truncated: false });
  expect(counts.map(({ type }) => type)).toEqual(types.filter(({ listed }) => listed).map(({ name }) => name));
  expect(types.find(({ name }) => name === 'course').relations).toContainEqual(
    expect.objectContaining({ name: 'owner', kind: 'relation', subjects: ['user', 'group#member', 'team#member'] }),
  );
});

test.each([
  ['objects', { type: 'corse' }, 'course'],
  ['objects', { text: 'a\0' }, 'control characters'],
  ['objects', { text: 'a'.repeat(5000) }, 'at most'],
  ['children', { parent: 'maths' }, 'type:id'],
  ['children', { parent: 'unit:maths', pageToken: 'x' }, 'pageToken'],
  ['object', {}, 'type:id'],
])('%s refuses what it cannot read (%#)', async (route, request, cause) => {
  expect((await bound.send(`/v1/catalog/${route}`, request)).error).toEqual({
    code: 'INVALID_ARGUMENT',
    message: expect.stringContaining(cause),
  });
});
