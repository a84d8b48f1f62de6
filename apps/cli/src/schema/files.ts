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

export async function readSchemaFile(path = hereOrBundled(SCHEMA_FILE)): Promise<{ text: string; fileName: string }> {
  return { text: await readTextFile(path, MAX_FILE_BYTES), fileName: path === '-' ? 'stdin' : path };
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
