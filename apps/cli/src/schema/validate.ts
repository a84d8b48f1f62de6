import { validateExtension, validateSchema, type Validation } from '#libs/admin/authoring';
import { blocking, formatProblem } from '#libs/store/schema';
import { Scratches } from '#libs/read/scratch-spicedb';
import { EXIT_NO, plural, print } from '../output.js';
import { readSchemaFile, type SchemaFile } from './files.js';

export interface ValidateOptions {
  readonly extension?: string;
  readonly acceptWarnings?: boolean;
  readonly json?: boolean;
}

export function validateFile({ text, extension }: SchemaFile, scratches: Scratches): Promise<Validation> {
  return extension ? validateExtension(extension, scratches) : validateSchema(text, scratches);
}

export async function validate(path: string | undefined, options: ValidateOptions): Promise<void> {
  const schema = await readSchemaFile(path, options.extension);
  const file = schema.fileName;
  const scratches = new Scratches();
  const { problems } = await validateFile(schema, scratches).finally(() => scratches.close());
  const valid = blocking(problems, options.acceptWarnings ?? false).length === 0;
  const errors = blocking(problems, true).length;
  const warnings = blocking(problems, false).length - errors;
  const counts = `${plural(errors, 'error')}, ${plural(warnings, 'warning')}`;
  const way = valid || errors > 0 ? '' : '; if they are meant, add --accept-warnings';
  const summary = errors + warnings === 0 ? `${file} is valid.` : counts + way;
  print(options, { file, valid, problems }, () =>
    [...problems.map((problem) => formatProblem(file, problem)), summary].join('\n'),
  );
  if (!valid) process.exitCode = EXIT_NO;
}
