import { readdirSync, readFileSync } from 'node:fs';
import { parseScenarios, runScenario } from '#libs/admin/authoring';
import { policy } from '#libs/policy/bundled';
import { SchemaModel } from '#libs/store/schema';
import { Scratches } from '#libs/read/scratch-spicedb';
import { BUNDLED, COACHES_VIEW_REVIEW } from '../support/schema-edits.js';

const FOLDER = 'spicedb/scenarios';
const scratches = new Scratches();
const bundled = new SchemaModel(BUNDLED);
afterAll(() => scratches.close());

const scenariosIn = (name: string) => parseScenarios(readFileSync(`${FOLDER}/${name}`, 'utf8'), name);

describe('the bundled scenarios', () => {
  it('cover every area', () => {
    // Own types need an extension, so their scenarios are in examples/extensions.
    const areas = policy.areas.filter(({ name }) => name !== 'own-types');
    expect(readdirSync(FOLDER)).toEqual(expect.arrayContaining(areas.map(({ name }) => `${name}.yaml`)));
  });

  it.each(readdirSync(FOLDER).flatMap(scenariosIn))('$file: $name', async (scenario) => {
    expect((await runScenario(scenario, bundled, scratches)).failures).toEqual([]);
  });

  it('notice a grant that they do not state', async () => {
    const result = await runScenario(scenariosIn('courses.yaml')[0]!, new SchemaModel(COACHES_VIEW_REVIEW), scratches);
    expect(result.failures).toMatchObject([
      { step: 'in review', message: 'user:carlos view course:algebra: allowed, but should be denied' },
    ]);
  });
});

test('a permission that a later release has added is tested only in a scenario that names it', async () => {
  const failures = async (ofRoot: string) => {
    const text = `scenario: s
steps:
  - given: [{ type: CreateTenant, admin: ada }]
    expect:
      tenant:test:
        system_admin:root: [administer, enter_console, delete${ofRoot}]
        user:ada: [administer, enter_console, enter_quality]`;
    return (await runScenario(parseScenarios(text, 'f.yaml')[0]!, bundled, scratches)).failures;
  };
  expect(await failures('')).toEqual([]);
  expect(await failures(', manage_tutorial_groups')).toMatchObject([
    { message: 'user:ada manage_tutorial_groups tenant:test: allowed, but should be denied' },
  ]);
});

test("a scenario's actor loses their rights on what the batch deletes", async () => {
  const text = `scenario: s
steps:
  - given:
      - { type: CreateTenant, admin: ada }
      - { type: CreateQualityRecord, kind: report, id: r, about: ada }
  - actor: user:ada
    refused: PERMISSION_DENIED
    given:
      - { type: DeleteQualityRecord, kind: report, id: r }
      - { type: CreateQualityRecord, kind: report, id: r, about: ada }
      - { type: DeleteQualityRecord, kind: report, id: r }`;
  expect((await runScenario(parseScenarios(text, 'f.yaml')[0]!, bundled, scratches)).failures).toEqual([]);
});

describe('a step fails', () => {
  const START = `scenario: s
steps:
  - given:
      - { type: CreateTenant, admin: 007 }
      - { type: CreateFolder, folder: f }
      - { type: AddFolderTeamMember, folder: f, to: user:007 }
      - { type: ChangeFolderStatus, folder: f, status: expired }
  - `;
  const holding = (held: string, only = '') => `{ ${only} expect: { folder:f: { ${held} } } }`;
  const VIEWS = 'user:007: [view (expired)]';
  const DELETE = 'given: [{ type: DeleteFolder, folder: f }]';

  it.each([
    [holding(''), 'user:007 view folder:f: allowed (expired), but should be denied'],
    [holding('user:007: [view]'), 'user:007 view folder:f: allowed (expired), but should be allowed'],
    [holding('user:007: [view (expired), change]'), 'user:007 change folder:f: denied, but should be allowed'],
    [holding('user:007: [view (expired), chnage]'), 'permission "chnage" is unknown on folder; nearest valid: change'],
    [holding(`${VIEWS}, user:07: []`), 'no command has named "user:07"; valid: user:007'],
    [holding(VIEWS, 'only: [view, chnage],'), 'only: no type has the permission "chnage"'],
    [holding(VIEWS, 'only: [change],'), 'view is not in only'],
    [holding('', 'only: [edit],'), '"only" names no permission that folder has'],
    ['expect: { folder:g: {} }', 'no command has made "folder:g"; nearest valid: folder:f'],
    ['given: [{ type: CreateFoldr }]', 'unknown type "CreateFoldr"'],
    [`{ actor: user:007, ${DELETE} }`, 'DeleteFolder: actor "user:007" needs delete on folder:f (PERMISSION_DENIED)'],
    [`{ actor: user:007, ${DELETE}, refused: NOT_FOUND }`, '(PERMISSION_DENIED, not NOT_FOUND)'],
    [`{ ${DELETE}, refused: NOT_FOUND }`, 'the commands succeeded, but should be refused with NOT_FOUND'],
  ])('with %s', async (step, message) => {
    const [scenario] = parseScenarios(`${START}${step}\n  - ${holding(VIEWS)}`, 'f.yaml');
    expect((await runScenario(scenario!, bundled, scratches)).failures).toMatchObject([
      { line: 8, message: expect.stringContaining(message) },
    ]);
  });
});

test.each([
  ['# Nothing yet.', 'f.yaml holds no scenario'],
  ['- { type: CreateTenant }', 'f.yaml:1: a scenario must be a map'],
  ['steps: []', 'f.yaml:1: scenario, its name, is missing'],
  ['scenario: s\nsteps:\n  - given: [{ type: DeleteTenant }]', 'f.yaml:1: the scenario tests nothing'],
  ['scenario: s\nsteps:\n  - name: n\n    expcet: {}', 'f.yaml:4: unknown field "expcet"; nearest valid: expect'],
  ['scenario: s\nsteps:\n  - expect:', 'f.yaml:3: a step needs given, expect or both'],
  ['scenario: s\nsteps:\n  - actor:\n    given: [a]', 'f.yaml:3: actor is missing'],
  ['scenario: s\nsteps:\n  - refused: DENIED', 'f.yaml:3: refused "DENIED" is unknown'],
  ['scenario: s\nonly: []', 'f.yaml:2: only names no permission'],
  [
    'scenario: s\nsteps:\n  - expect:\n      a:b:\n        c:d: view',
    'f.yaml:5: the permissions of c:d must be a list',
  ],
  ['scenario: s\nscenario: t', 'f.yaml: Map keys must be unique at line 2'],
])('the file %j is refused', (text, message) => {
  expect(() => parseScenarios(text, 'f.yaml')).toThrow(message);
});
