import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ApplySchemaResponse, GetSchemaResponse, ListSchemaVersionsResponse } from '#libs/infra/contract';
import { notFound, packageFile } from '#libs/shared/kernel';
import { Api } from '../api.js';
import { type CommonOptions, jsonOption, tenantOption } from '../options.js';
import { print, printable, table } from '../output.js';
import { describeDefinitions } from '../schema/changes.js';
import { diff } from '../schema/diff.js';
import { readSchemaFile, SCHEMA_FILE } from '../schema/files.js';
import type { TestOptions } from '../schema/test.js';
import type { TypesOptions } from '../schema/types.js';
import type { ValidateOptions } from '../schema/validate.js';

interface ApplyOptions extends ValidateOptions {
  readonly ifVersion?: number;
}

interface ShowOptions extends CommonOptions {
  readonly bundled?: boolean;
  readonly extension?: boolean;
  readonly composed?: boolean;
}

const HASH_SHOWN = 12;
const FILE = `a whole schema, or - for standard input (default: ${SCHEMA_FILE} here, else the bundled one)`;

function positive(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

const acceptWarnings = (): Option =>
  new Option('--accept-warnings', 'let a schema pass that has warnings but no errors');
const extension = (): Option =>
  new Option('--extension <file>', 'an extension of the bundled schema instead, or - for standard input');
const ifVersion = (): Option =>
  new Option('--if-version <number>', 'refuse unless this version is in force').argParser(positive);

async function show(version: number | undefined, options: ShowOptions): Promise<void> {
  if (options.bundled) {
    const { text } = await readSchemaFile(packageFile(SCHEMA_FILE));
    return print(options, { origin: 'bundled', text }, () => text.replace(/\n$/, ''));
  }
  const schema = await new Api().call<GetSchemaResponse>('/v1/schema', { version });
  if (options.extension && !schema.extension)
    throw notFound(`version ${schema.version} has no extension; \`hallpass schema apply --extension <file>\` adds one`);
  const behind = schema.bundledChanged ? ' A release has changed the bundled schema since.' : '';
  const heading = [`Version ${schema.version}, ${schema.origin}.${behind}`, ...schema.extensionProblems];
  if (!options.json) console.error(printable(heading.join('\n')));
  const text = options.extension ? schema.extension : (options.composed && schema.composedText) || schema.text;
  print(options, schema, () => text.replace(/\n$/, ''));
}

async function history(version: number | undefined, options: ShowOptions): Promise<void> {
  if (version) return show(version, options);
  const answer = await new Api().call<ListSchemaVersionsResponse>('/v1/schema/versions', {});
  const rows = answer.versions.map((it) => [
    it.version,
    it.time,
    it.origin,
    it.keyId || '-',
    it.hash.slice(0, HASH_SHOWN),
    it.inForce ? 'in force' : '',
  ]);
  print(options, answer, () => table([['VERSION', 'SINCE', 'ORIGIN', 'KEY', 'HASH', ''], ...rows]));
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
    .addOption(new Option('--extension', 'only the extension, as its author wrote it').conflicts('bundled'))
    .addOption(
      new Option('--composed', 'a whole schema with what Hallpass adds to it for SpiceDB').conflicts([
        'bundled',
        'extension',
      ]),
    )
    .action(show);

  add('history', 'list the versions of the schema, with when and by which key each was put in force')
    .argument('[version]', 'print this version instead', positive)
    .action(history);

  // These three start a SpiceDB of their own, so they are loaded only when they run.
  add('validate', 'find mistakes in a schema; needs no server, and exits 1 if there are any')
    .argument('[file]', FILE)
    .addOption(extension())
    .addOption(acceptWarnings())
    .action(async (file: string | undefined, options: ValidateOptions) =>
      (await import('../schema/validate.js')).validate(file, options),
    );

  add('test', 'run scenarios against a schema; needs no server, and exits 1 if one fails')
    .argument('[scenarios...]', 'YAML files or folders (default: spicedb/scenarios here, else the bundled ones)')
    .option('--schema <file>', FILE)
    .addOption(extension().conflicts('schema'))
    .option('--watch', 'run again whenever one of the files changes')
    .action(async (paths: string[], options: TestOptions) => (await import('../schema/test.js')).test(paths, options));

  add('types', 'print the TypeScript declarations that the client and the guard need for the schema in force')
    .argument('[file]', 'a whole schema instead, or - for standard input; needs no server')
    .addOption(extension())
    .addHelpText('after', '\nExample:\n  hallpass schema types --extension forum.zed > src/hallpass.d.ts')
    .action(async (file: string | undefined, options: TypesOptions) =>
      (await import('../schema/types.js')).types(file, options),
    );

  add('diff', 'show what a schema would change, and who in a tenant would gain or lose which permission')
    .argument('[file]', FILE)
    .addOption(extension())
    .addOption(tenantOption('the tenant whose data to compare on'))
    .option('--sample <number>', 'the most resources of each type to compare (default: 500)', positive)
    .addOption(new Option('--all', 'compare every resource').conflicts('sample'))
    .addHelpText('after', '\nExample:\n  hallpass schema diff --extension forum.zed -t demo')
    .action(diff);

  add('apply', 'put a schema in force for all tenants')
    .argument('[file]', `a whole schema, or - for standard input (default: ${SCHEMA_FILE})`)
    .addOption(extension())
    .addOption(acceptWarnings())
    .addOption(ifVersion())
    .action(async (file: string | undefined, options: ApplyOptions) => {
      const proposal = await readSchemaFile(file, options.extension, SCHEMA_FILE);
      await putInForce('apply', { ...proposal, acceptWarnings: options.acceptWarnings }, options);
    });

  add('reset', "remove the extension or whole schema in force, and return to the server's bundled schema")
    .addOption(ifVersion())
    .action((options: ApplyOptions) => putInForce('reset', {}, options));
}
