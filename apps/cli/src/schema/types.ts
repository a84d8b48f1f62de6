import { addedPermissions, declarationsOf } from '#libs/admin/authoring';
import type { GetSchemaResponse } from '#libs/infra/contract';
import { Scratches } from '#libs/read/scratch-spicedb';
import { refused } from '#libs/shared/kernel';
import { blocking, bundledSchema, formatProblem, SchemaModel } from '#libs/store/schema';
import { Api } from '../api.js';
import { print } from '../output.js';
import { readSchemaFile, type SchemaFile } from './files.js';
import { validateFile } from './validate.js';

export interface TypesOptions {
  readonly extension?: string;
  readonly json?: boolean;
}

async function modelOfFile(file: SchemaFile): Promise<SchemaModel> {
  const scratches = new Scratches();
  const { model, problems } = await validateFile(file, scratches).finally(() => scratches.close());
  if (model) return model;
  const errors = blocking(problems, true).map((problem) => formatProblem(file.fileName, problem));
  throw refused([...errors, 'The schema has errors, so no declarations were printed.'].join('\n'));
}

export async function types(path: string | undefined, options: TypesOptions): Promise<void> {
  const model =
    (path ?? options.extension) === undefined
      ? new SchemaModel((await new Api().call<GetSchemaResponse>('/v1/schema', {})).text)
      : await modelOfFile(await readSchemaFile(path, options.extension));
  const added = addedPermissions(model, new SchemaModel(bundledSchema()));
  const declarations = declarationsOf(added);
  print(options, { permissions: Object.fromEntries(added), declarations }, () => declarations);
}
