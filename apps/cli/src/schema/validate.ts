import { validateSchema } from '#libs/admin/authoring';
import { blocking, formatProblem } from '#libs/store/schema';
import { Scratches } from '#libs/read/scratch-spicedb';
import { EXIT_NO, plural, print } from '../output.js';
import { readSchemaFile } from './files.js';

export interface ValidateOptions {
  readonly acceptWarnings?: boolean;
  readonly json?: boolean;
}

export async function validate(path: string | undefined, options: ValidateOptions): Promise<void> {
  const { text, fileName: file } = await readSchemaFile(path);
  const scratches = new Scratches();
  const { problems } = await validateSchema(text, scratches).finally(() => scratches.close());
  const valid = blocking(problems, options.acceptWarnings ?? false).length === 0;
  const errors = blocking(problems, true).length;
  const counts = `${plural(errors, 'error')}, ${plural(problems.length - errors, 'warning')}`;
  const way = valid || errors > 0 ? '' : '; if they are meant, add --accept-warnings';
  const summary = problems.length === 0 ? `${file} is valid.` : counts + way;
  print(options, { file, valid, problems }, () =>
    [...problems.map((problem) => formatProblem(file, problem)), summary].join('\n'),
  );
  if (!valid) process.exitCode = EXIT_NO;
}
