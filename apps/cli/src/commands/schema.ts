import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ApplySchemaResponse, GetSchemaResponse } from '#libs/infra/contract';
import { packageFile } from '#libs/shared/kernel';
import { Api } from '../api.js';
import { type CommonOptions, jsonOption, tenantOption } from '../options.js';
import { print } from '../output.js';
import { describeDefinitions } from '../schema/changes.js';
import { diff } from '../schema/diff.js';
import { readSchemaFile, SCHEMA_FILE } from '../schema/files.js';
import type { TestOptions } from '../schema/test.js';
import type { ValidateOptions } from '../schema/validate.js';

interface ApplyOptions extends ValidateOptions {
  readonly ifVersion?: number;
}

const FILE = `the schema, or - for standard input (default: ${SCHEMA_FILE} here, else the bundled one)`;

function positive(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

const acceptWarnings = (): Option =>
  new Option('--accept-warnings', 'let a schema pass that has warnings but no errors');
const ifVersion = (): Option =>
  new Option('--if-version <number>', 'refuse unless this version is in force').argParser(positive);

async function show(version: number | undefined, options: CommonOptions & { bundled?: boolean }): Promise<void> {
  if (options.bundled) {
    const { text } = await readSchemaFile(packageFile(SCHEMA_FILE));
    return print(options, { origin: 'bundled', text }, () => text.replace(/\n$/, ''));
  }
  const schema = await new Api().call<GetSchemaResponse>('/v1/schema', { version });
  const behind = schema.bundledChanged ? ' A release has changed the bundled schema since.' : '';
  if (!options.json) console.error(`Version ${schema.version}, ${schema.origin}.${behind}`);
  print(options, schema, () => schema.text.replace(/\n$/, ''));
}

async function putInForce(call: 'apply' | 'reset', request: object, options: ApplyOptions): Promise<void> {
  const answer = await new Api().call<ApplySchemaResponse>(`/v1/schema/${call}`, {
    ...request,
    ifVersion: options.ifVersion,
  });
  const state = answer.version === answer.previousVersion ? 'was in force already' : 'is in force for all tenants';
  print(options, answer, () =>
    [...describeDefinitions(answer.definitions), `Version ${answer.version} ${state}.`].join('\n'),
  );
}

export function addSchema(program: Command): void {
  const schema = program.command('schema').description('check, test, compare and apply the schema');
  const add = (name: string, description: string): Command =>
    schema.command(name).description(description).addOption(jsonOption());

  add('show', 'print the schema in force')
    .argument('[version]', 'an earlier version instead', positive)
    .option('--bundled', "this release's own schema instead; needs no server")
    .action(show);

  // These two start a SpiceDB of their own, so they are loaded only when they run.
  add('validate', 'find mistakes in a schema; needs no server, and exits 1 if there are any')
    .argument('[file]', FILE)
    .addOption(acceptWarnings())
    .action(async (file: string | undefined, options: ValidateOptions) =>
      (await import('../schema/validate.js')).validate(file, options),
    );

  add('test', 'run scenarios against a schema; needs no server, and exits 1 if one fails')
    .argument('[scenarios...]', 'YAML files or folders (default: spicedb/scenarios here, else the bundled ones)')
    .option('--schema <file>', FILE)
    .option('--watch', 'run again whenever one of the files changes')
    .action(async (paths: string[], options: TestOptions) => (await import('../schema/test.js')).test(paths, options));

  add('diff', 'show what a schema would change, and who in a tenant would gain or lose which permission')
    .argument('[file]', FILE)
    .addOption(tenantOption('the tenant whose data to compare on'))
    .option('--sample <number>', 'the most resources of each type to compare (default: 500)', positive)
    .addOption(new Option('--all', 'compare every resource').conflicts('sample'))
    .addHelpText('after', '\nExample:\n  hallpass schema diff my-schema.zed -t demo')
    .action(diff);

  add('apply', 'put a schema in force for all tenants')
    .argument('[file]', 'the schema, or - for standard input', SCHEMA_FILE)
    .addOption(acceptWarnings())
    .addOption(ifVersion())
    .action(async (file: string, options: ApplyOptions) =>
      putInForce('apply', { ...(await readSchemaFile(file)), acceptWarnings: options.acceptWarnings }, options),
    );

  add('reset', "return to the server's bundled schema, which upgrades then keep up to date")
    .addOption(ifVersion())
    .action((options: ApplyOptions) => putInForce('reset', {}, options));
}
