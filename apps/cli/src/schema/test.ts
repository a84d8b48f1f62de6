import { resolve, sep } from 'node:path';
import { readScenarios, runScenario, type ScenarioResult } from '#libs/admin/authoring';
import { invalid, packageFile } from '#libs/shared/kernel';
import { bundledSchema, formatProblem, SchemaModel } from '#libs/store/schema';
import { Scratches } from '#libs/read/scratch-spicedb';
import { EXIT_NO, plural, print } from '../output.js';
import { filesAt, hereOrBundled, readSchemaFile, SCENARIO_FOLDER, SCHEMA_FILE } from './files.js';
import { validateFile } from './validate.js';
import { rerunOnChange } from './watch.js';

const FAILURES_SHOWN = 20;

export interface TestOptions {
  readonly schema?: string;
  readonly extension?: string;
  readonly watch?: boolean;
  readonly json?: boolean;
}

function describe({ file, name, checks, failures }: ScenarioResult): string {
  if (failures.length === 0) return `ok    ${name} (${plural(checks, 'check')})`;
  const shown = failures
    .slice(0, FAILURES_SHOWN)
    .map(({ line, step, message }) => `      ${file}:${line}: ${message}${step ? ` [${step}]` : ''}`);
  const more = failures.length > shown.length ? [`      and ${failures.length - shown.length} more`] : [];
  return [`FAIL  ${name}`, ...shown, ...more].join('\n');
}

async function passes(paths: string[], scratches: Scratches, options: TestOptions): Promise<boolean> {
  const schema = await readSchemaFile(options.schema, options.extension);
  const { fileName } = schema;
  const scenarios = [];
  for (const file of new Set((await Promise.all(paths.map(filesAt))).flat()))
    scenarios.push(...(await readScenarios(file)));
  const { model, problems } = await validateFile(schema, scratches);
  const say = (line: string): void => {
    if (!options.json) print({}, undefined, () => line);
  };
  for (const problem of problems) say(formatProblem(fileName, problem));
  const results: ScenarioResult[] = [];
  if (model) {
    const bundled = schema.extension ? new SchemaModel(bundledSchema()) : undefined;
    for (const scenario of scenarios) {
      // The bundled scenarios show whether an extension changes bundled answers, and cannot know what it adds.
      const isBundled = resolve(scenario.file).startsWith(packageFile(SCENARIO_FOLDER) + sep);
      const result = await runScenario(scenario, model, scratches, (isBundled && bundled) || model);
      results.push(result);
      say(describe(result));
    }
  }
  const failed = results.filter(({ failures }) => failures.length > 0).length;
  const passed = model !== undefined && failed === 0;
  // An author who forgot --schema must not take this for a verdict on their own file.
  const under =
    (options.schema ?? options.extension) === undefined ? `, under ${fileName}; --schema names another` : '';
  print(options, { schema: fileName, passed, problems, scenarios: results }, () =>
    model
      ? `${results.length - failed} passed, ${failed} failed${under}`
      : 'The schema has errors, so no scenario was run.',
  );
  return passed;
}

export async function test(named: string[], options: TestOptions): Promise<void> {
  const misplaced = named.find((path) => path.endsWith('.zed'));
  if (misplaced)
    throw invalid(`${misplaced} is a schema, not a scenario; write --schema ${misplaced} or --extension ${misplaced}`);
  const schema = options.extension ?? options.schema ?? hereOrBundled(SCHEMA_FILE);
  const paths = named.length > 0 ? named : [hereOrBundled(SCENARIO_FOLDER)];
  if (options.watch && schema === '-') throw invalid('--watch needs the schema in a file');
  const scratches = new Scratches();
  const run = (): Promise<boolean> => passes(paths, scratches, options);
  try {
    if (options.watch) await rerunOnChange([schema, ...paths], run);
    else if (!(await run())) process.exitCode = EXIT_NO;
  } finally {
    await scratches.close();
  }
}
