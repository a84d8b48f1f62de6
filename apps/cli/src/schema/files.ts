import { existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { invalid, messageOf, packageFile, readTextFile } from '#libs/shared/kernel';

/** Well past the largest schema, whatever its encoding, so that validation gets to state the limit. */
const MAX_FILE_BYTES = 2 ** 20;

export const SCHEMA_FILE = join('spicedb', 'schema.zed');
export const SCENARIO_FOLDER = join('spicedb', 'scenarios');

/** The path in the working folder if it is there, else in the package. */
export const hereOrBundled = (path: string): string => (existsSync(path) ? path : packageFile(path));

/** A file as ApplySchema and DiffSchema take it: one of `text` and `extension` is empty. */
export interface SchemaFile {
  readonly text: string;
  readonly extension: string;
  readonly fileName: string;
}

const nameOf = (path: string): string => (path === '-' ? 'stdin' : path);

/** Reads the extension if one is named, and else the whole schema at `path` or `fallback`. */
export async function readSchemaFile(
  path: string | undefined,
  extension?: string,
  fallback = hereOrBundled(SCHEMA_FILE),
): Promise<SchemaFile> {
  if (extension === undefined)
    return {
      text: await readTextFile(path ?? fallback, MAX_FILE_BYTES),
      extension: '',
      fileName: nameOf(path ?? fallback),
    };
  if (path !== undefined)
    throw invalid(`give the whole schema ${path} or --extension, not both: an extension lies over the bundled schema`);
  // An empty field would say that there is no extension, and the error would then speak of a whole schema.
  return { text: '', extension: (await readTextFile(extension, MAX_FILE_BYTES)) || '\n', fileName: nameOf(extension) };
}

/** A file itself, or the YAML files in and below a folder. */
export async function filesAt(path: string): Promise<string[]> {
  const stats = await stat(path).catch((error: unknown) => {
    throw invalid(`${path} cannot be read: ${messageOf(error)}`);
  });
  if (!stats.isDirectory()) return [path];
  // Editors and archivers leave hidden copies beside a file.
  const names = (await readdir(path, { recursive: true })).filter((name) => !/(^|[/\\])\./.test(name));
  const files = names.filter((name) => /\.ya?ml$/i.test(name)).sort();
  if (files.length === 0) throw invalid(`${path} holds no .yaml file; name a scenario file or a folder of them`);
  return files.map((name) => join(path, name));
}
