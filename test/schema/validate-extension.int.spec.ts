import { readFileSync } from 'node:fs';
import { validateExtension, validateSchema } from '#libs/admin/authoring';
import { Scratches } from '#libs/read/scratch-spicedb';
import { BUNDLED, positionOf } from '../support/schema-edits.js';

const scratches = new Scratches();
afterAll(() => scratches.close());

const problemsOf = async (text: string, using = scratches) => (await validateExtension(text, using)).problems;

// Composing adds a line to the first definition and lengthens its permission, which must not move what follows.
const inType = (type: string, lines: string) =>
  `definition memo {\n  relation reader: user | user:*\n  permission read = reader\n}\n\ndefinition ${type} {\n  ${lines}\n}\n`;

test.each([
  ['doc', 'relation owner user', 'user\n}', 'Expected'],
  ['doc', 'relation owner: usr', 'usr', 'there is no type usr; nearest valid: user'],
  ['doc', 'relation owner: user\n  permission view = owner + ownr', 'ownr', 'doc has no ownr'],
  ['doc', 'relation parent: course\n  permission view = parent->veiw', 'parent->', 'course has no veiw'],
  ['doc', 'relation owner: user\n  relation owner: user', 'relation owner', 'duplicate'],
  ['doc', 'permission one = two\n  permission two = one', 'permission one', 'cycle'],
  ['doc', 'relation owner: memo#reader', 'relation owner', 'wildcard'],
  ['doc', 'relation owner: user with on_campus', 'with', 'no caveat'],
  ['doc', 'relation tenant: user', 'relation tenant', 'reserved'],
  ['doc', 'permission tenant = nil', 'permission tenant', 'reserved'],
  ['doc', 'relation place: log_position', 'log_position', 'bookkeeping'],
  ['memo', 'relation owner: user', 'definition memo', 'memo'],
  ['course', 'permission pin = ownr', 'ownr', 'nearest valid: owner'],
  ['course', 'permission view = is_bundled_veiw', 'is_bundled_veiw', 'course has no is_bundled_veiw'],
  ['course', 'permission view = view + owner', 'permission view', 'the bundled view is called is_bundled_view'],
  ['course', 'permission is_staff = edit', 'permission is_staff', 'is_staff reads edit reads is_staff'],
  ['course', 'relation owner: user', 'relation owner', 'course#owner is a bundled relation'],
  ['course', 'permission owner = coach', 'permission owner', 'course#owner is a bundled relation'],
  ['course', 'relation view: user', 'relation view', 'only a permission can replace'],
  ['course', 'relation parent: memo', 'relation parent', 'would stay empty'],
  ['course', 'permission is_bundled_view = owner', 'permission is_b', 'reserved'],
  ['course', '/** status: paused */ relation paused: user:*', 'relation paused', 'course has statuses already'],
  ['lesson', 'relation tenant: tenant', 'relation tenant', 'reserved'],
  ['tenant', 'permission is_active = registered', 'permission is_active', 'reserved'],
  ...['platform', 'guest', 'system_admin', 'projection', 'log_position'].map((type) => [
    type,
    'relation extra: user',
    'relation extra',
    `nothing can be added to ${type}`,
  ]),
])("%s with %j has an error at the author's %j", async (type, lines, at, message) => {
  const text = inType(type, lines);
  expect(await validateExtension(text, scratches)).toEqual({
    model: undefined,
    problems: [{ ...positionOf(text, at), severity: 'error', message: expect.stringContaining(message) }],
  });
});

test('a schema in the style of a bare SpiceDB has only a note on its precedence', async () => {
  const text = `definition user { relation delegate: user; permission act_as = delegate; }
    definition acme/circle { relation member: user | acme/circle#member; };
    definition acme/page {
      relation within: acme/page
      relation viewer: user#... | user:* | acme/circle#member
      relation nil_by_mouth: user
      permission view = viewer+within.all(view) - nil_by_mouth
      permission burn = nil
    }`;
  expect(await problemsOf(text)).toEqual([
    { ...positionOf(text, '- nil'), severity: 'note', message: expect.stringContaining('mixed without parentheses') },
  ]);
});

test('a status that does not admit everyone draws a warning', async () => {
  expect(await problemsOf(inType('doc', '/** status: draft */ relation draft: user'))).toMatchObject([
    { line: 7, severity: 'warning', message: expect.stringContaining('does not admit user:*') },
  ]);
});

const times = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, it) => line(it)).join('\n');

test.each([
  ['nothing', '// To do.\n', 'run `hallpass schema reset`'],
  ['a NUL in a comment', inType('doc', '// \0'), 'a NUL character'],
  ['a whole schema', BUNDLED, 'give it without --extension'],
  ['too much text', inType('doc', ' '.repeat(2 ** 18)), 'the extension is over 256 KiB'],
  ['too many types', times(201, (it) => `definition type${it} {}`), '200 definitions'],
  [
    'too many relations',
    inType(
      'doc',
      times(1999, (it) => `relation role${it}: user`),
    ),
    '2,000 relations',
  ],
  ['deep nesting', inType('doc', `permission view = ${'('.repeat(1e5)}`), '32 levels'],
  ['an endless line', inType('doc', `permission view = ${'nil + '.repeat(2e4)}nil`), '500 operators'],
])('an extension with %s is refused before SpiceDB is asked', async (_, text, message) => {
  const closed = new Scratches();
  await closed.close();
  expect(await problemsOf(text, closed)).toMatchObject([
    { severity: 'error', message: expect.stringContaining(message) },
  ]);
});

test('an extension at the limits is valid', async () => {
  const members = `relation owner: user\n${times(9, (it) => `permission act${it} = owner`)}`;
  expect(await problemsOf(times(200, (it) => `definition type${it} {\n${members}\n}`))).toEqual([]);
});

test('an extension that is given as a whole schema gets one error, which says so', async () => {
  expect(
    (await validateSchema(readFileSync('examples/extensions/library.zed', 'utf8'), scratches)).problems,
  ).toMatchObject([{ message: expect.stringContaining('give it with --extension') }]);
});

test('the whole schema of release 1.0.0 is still valid, without a warning', async () => {
  const text = readFileSync('test/schema/fixtures/schema-1.0.0.zed', 'utf8');
  expect((await validateSchema(text, scratches)).problems).toEqual([]);
});
