import { validateSchema } from '#libs/admin/authoring';
import { Scratches } from '#libs/read/scratch-spicedb';
import { adding, BUNDLED, edit, positionOf } from '../support/schema-edits.js';

const scratches = new Scratches();
afterAll(() => scratches.close());

const problemsOf = async (text: string) => (await validateSchema(text, scratches)).problems;

test('the bundled schema has neither errors nor warnings', async () => {
  expect(await problemsOf(BUNDLED)).toEqual([]);
});

test.each([
  ['course', 'permission extra = (owner + // who else?\n coach) - is_locked_out'],
  ['course', 'permission extra = (published & owner) - trash - tenant->deactivated'],
  ['course', 'permission extra = owner & view'],
  ['course', 'permission extra = nil'],
  ['course', 'relation extra: user'],
  ['course', 'permission is_shown = published + finished'],
  ['lesson', 'permission extra = tutorial->manage_access'],
  ['tenant', 'permission extra = platform->system_admin'],
])('%s may have %j', async (type, line) => {
  expect(await problemsOf(adding(BUNDLED, type, line))).toEqual([]);
});

test.each([
  // Syntax.
  ['permission extra = edit ? view', '?', 'error', 'Expected'],
  ['permission extra = edit\n+ view', '+ view\n}', 'error', 'break a line after an operator'],
  ['permission Extra = edit', 'permission Extra', 'error', 'a name has 3 to 64'],
  ['permission extra = (edit | view)', '| view)', 'error', 'Expected one of: [")"], found: "|"'],
  // Names.
  ['permission extra = edit + veiw', 'veiw', 'error', 'course has no veiw; nearest valid: view'],
  ['permission extra = owner - tenant->deactivatd', 'tenant->deactivatd', 'error', 'nearest valid: deactivated'],
  ['permission extra = edit->view', 'edit->view', 'error', 'an arrow starts from a relation'],
  ['relation extra: usr', 'usr', 'error', 'there is no type usr; nearest valid: user'],
  ['relation extra: group#membr', 'group#membr', 'error', 'valid: member'],
  ['permission edit = view /* again */', 'permission edit = view /*', 'error', 'duplicate'],
  ['permission extra = extra2\npermission extra2 = extra', 'permission extra =', 'error', 'cycle'],
  // Grants that reach too far.
  ['permission extra = published', 'permission extra', 'error', 'the gate course#published alone grants course#extra'],
  ['permission extra = (owner + review) - tenant->deactivated', 'permission extra', 'error', 'course#review alone'],
  ['permission extra = published & copy_clearance', 'permission extra', 'error', 'alone grants'],
  ['permission extra = owner', 'permission extra', 'warning', 'a deactivated user can hold course#extra'],
  ['permission extra = view + coach', 'permission extra', 'warning', 'a deactivated user'],
  ['permission extra = open - trash', 'permission extra', 'warning', 'a deactivated user'],
  ['permission extra = owner - (trash & tenant->deactivated)', 'permission extra', 'warning', 'a deactivated user'],
  // Slips.
  ['permission extra = edit + view & finished', '& finished\n}', 'warning', '+ and & are mixed without parentheses'],
  ['permission extra = (edit - trash + view)', '+ view)\n}', 'warning', '- and + are mixed'],
  ['permission warn_old_on_veiw = finished', 'permission warn_old', 'warning', 'warns of nothing'],
])('course with %j has a problem at %j', async (line, at, severity, message) => {
  const text = adding(BUNDLED, 'course', line);
  const upToThere = text.slice(0, text.indexOf(`\t${line}\n}`) + line.length + 3);
  expect(await problemsOf(text)).toEqual([
    { ...positionOf(upToThere, at), severity, message: expect.stringContaining(message) },
  ]);
});

test('an exclusion through a relation that may be missing does not count', async () => {
  const onUnit = adding(BUNDLED, 'unit', 'permission is_gone = tenant->deactivated');
  expect(await problemsOf(adding(onUnit, 'course', 'permission extra = owner - unit->is_gone'))).toMatchObject([
    { severity: 'warning', message: expect.stringContaining('a deactivated user can hold course#extra') },
  ]);
});

test.each([
  ['curriculum', /relation owner:.*/, '', 'curriculum has no relation owner, which CurriculumRoleAssigned writes'],
  ['course', /relation coach:.*/, 'relation coach: user | group#member', 'course#coach does not allow team#member'],
  ['course', /relation trash:.*/, 'relation trash: user:*', 'course#trash does not allow guest:*'],
  ['course', /permission purge =/, 'permission erase =', 'no permission purge, which PurgeCourse asks of its actor'],
  ['projection', /relation cursor:.*/, '', 'projection has no relation cursor, which the projector writes'],
  ['projection', /[^]*/, '', 'there is no definition projection'],
  ['section', /[^]*/, '', 'there is no definition section, which SectionCreated writes to; its data would be stranded'],
])('%s without %s lacks what Hallpass needs', async (type, pattern, replacement, message) => {
  expect(await validateSchema(edit(BUNDLED, type, pattern, replacement), scratches)).toEqual({
    model: undefined,
    problems: [expect.objectContaining({ severity: 'error', message: expect.stringContaining(message) })],
  });
});

test('every misspelt name and every mix of operators is reported in one run, in order', async () => {
  const text = ['course', 'folder', 'unit'].reduce(
    (schema, type) => adding(schema, type, `permission extra = no_${type} + tenant & tenant`),
    BUNDLED,
  );
  const expected = ['unit', 'course', 'folder'].map((type) => positionOf(text, `no_${type}`));
  const problems = await problemsOf(text);
  expect(problems.filter(({ severity }) => severity === 'error')).toMatchObject(expected);
  expect(problems.filter(({ severity }) => severity === 'warning').map(({ line }) => line)).toEqual(
    expected.map(({ line }) => line),
  );
});

test.each([
  ['nothing', '// To do.\n', 'the schema is empty'],
  ['a caveat', `${BUNDLED}\ncaveat on_campus(here bool) { here }`, 'only definitions'],
  ['a colour code', `\u001b[0m${BUNDLED}`, 'unexpected character "\\u001b"'],
  ['too much text', BUNDLED + ' '.repeat(2 ** 18), 'over 256 KiB'],
  ['deep nesting', adding(BUNDLED, 'course', `permission extra = ${'('.repeat(1e5)}`), '32 levels'],
  ['an endless line', adding(BUNDLED, 'course', `permission extra = ${'view + '.repeat(2e4)}view`), '500 operators'],
])('a schema with %s is refused', async (_, text, message) => {
  expect(await problemsOf(text)).toMatchObject([{ severity: 'error', message: expect.stringContaining(message) }]);
});
