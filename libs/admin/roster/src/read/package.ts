import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { exhausted, HallpassError, invalid, messageOf, quote } from '#libs/shared/kernel';
import { refuseByFileNames } from './other-formats.js';

const MAX_ENTRIES = 10_000;
const MAX_DEPTH = 3;
const CLUTTER = /(^|\/)(__MACOSX|node_modules|\.[^/.][^/]*)(\/|$)/;

export const TABLES = ['manifest', 'orgs', 'users', 'roles', 'classes', 'enrollments'] as const;
export type TableName = (typeof TABLES)[number];

export interface PackedFile {
  readonly name: string;
  readonly size: number;
  bytes(): AsyncIterable<Buffer>;
}

export interface Package {
  /** By lower-case name without `.csv`. */
  readonly files: ReadonlyMap<string, PackedFile>;
  close(): void;
}

interface Contents {
  /** Named by their paths. */
  readonly files: PackedFile[];
  readonly close: () => void;
}

function tooMany(path: string): HallpassError {
  return exhausted(`${path} holds over ${MAX_ENTRIES} files; name the roster's own zip or folder`);
}

async function listFolder(root: string): Promise<Contents> {
  const files: PackedFile[] = [];
  let seen = 0;
  // Level by level, so that old exports in a subfolder are not looked at.
  for (let depth = 0, level = ['']; depth <= MAX_DEPTH && !files.some(isTable); depth++) {
    const names: string[] = [];
    for (const folder of level) for (const name of await readdir(join(root, folder))) names.push(folder + name);
    if ((seen += names.length) > MAX_ENTRIES) throw tooMany(root);
    level = [];
    for (const name of names.filter((it) => !CLUTTER.test(it))) {
      const found = await stat(join(root, name));
      if (found.isDirectory()) level.push(`${name}/`);
      if (found.isFile()) files.push({ name, size: found.size, bytes: () => createReadStream(join(root, name)) });
    }
  }
  return { files, close: () => undefined };
}

/** yauzl stops an entry that outgrows its declared size, but leaves the checksum to its caller. */
async function* unpack(zip: yauzl.ZipFile, entry: yauzl.Entry): AsyncGenerator<Buffer> {
  if (entry.isEncrypted()) throw new Error('it is encrypted; unpack the zip and import the folder');
  let checksum = 0;
  for await (const part of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
    checksum = crc32(part, checksum);
    yield part;
  }
  if (checksum !== entry.crc32) throw new Error('its checksum is wrong; download the zip again');
}

async function listZip(path: string): Promise<Contents> {
  const zip = await yauzl.openPromise(path, { autoClose: false }).catch(() => {
    throw invalid(`${path} is not a zip file, or is cut short; name a OneRoster zip or the folder of its CSV files`);
  });
  try {
    if (zip.entryCount > MAX_ENTRIES) throw tooMany(path);
    const files: PackedFile[] = [];
    for await (const entry of zip.eachEntry()) {
      const { fileName: name, uncompressedSize: size } = entry;
      if (!name.endsWith('/') && !CLUTTER.test(name)) files.push({ name, size, bytes: () => unpack(zip, entry) });
    }
    return { files, close: () => zip.close() };
  } catch (error) {
    zip.close();
    throw error;
  }
}

const folderOf = ({ name }: PackedFile): string => name.slice(0, name.lastIndexOf('/') + 1);
const baseOf = (file: PackedFile): string => file.name.slice(folderOf(file).length);

function keyOf(file: PackedFile): string {
  return baseOf(file)
    .toLowerCase()
    .trim()
    .replace(/(\.(csv|tsv|txt))+$/, '')
    .replace('enrolments', 'enrollments');
}

function isTable(file: PackedFile): boolean {
  return (TABLES as readonly string[]).includes(keyOf(file));
}

/** The files of the uppermost folder that holds a roster. */
function pickRoster(path: string, all: readonly PackedFile[]): Map<string, PackedFile> {
  refuseByFileNames(path, all.map(baseOf));
  const depthOf = (folder: string): number => folder.split('/').length;
  const [folder, rival] = [...new Set(all.filter(isTable).map(folderOf))].sort((a, b) => depthOf(a) - depthOf(b));
  if (folder === undefined) {
    throw invalid(`${path} is not a OneRoster package: it has none of ${TABLES.map((it) => `${it}.csv`).join(', ')}`);
  }
  if (rival !== undefined && depthOf(rival) === depthOf(folder)) {
    throw invalid(`${path} holds several rosters, in ${quote(folder)} and ${quote(rival)}; import one at a time`);
  }
  const files = new Map<string, PackedFile>();
  for (const file of all.filter((it) => folderOf(it) === folder)) {
    const twin = files.get(keyOf(file));
    if (twin && isTable(file)) {
      throw invalid(`${path} holds both ${quote(twin.name)} and ${quote(baseOf(file))}; remove one`);
    }
    files.set(keyOf(file), { ...file, name: baseOf(file) });
  }
  return files;
}

/** Opens a zip or a folder. Nothing is ever unpacked to disk. */
export async function openPackage(path: string, maxBytes: number): Promise<Package> {
  let contents: Contents | undefined;
  try {
    contents = (await stat(path)).isDirectory() ? await listFolder(path) : await listZip(path);
    const files = pickRoster(path, contents.files);
    if (TABLES.reduce((sum, name) => sum + (files.get(name)?.size ?? 0), 0) > maxBytes) {
      throw exhausted(`${path} unpacks to over ${maxBytes / 2 ** 20} MiB; if that is right, raise --max-size`);
    }
    return { files, close: contents.close };
  } catch (error) {
    contents?.close();
    throw error instanceof HallpassError ? error : invalid(`${path} cannot be read: ${messageOf(error)}`);
  }
}
