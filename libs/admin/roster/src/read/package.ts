import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { exhausted, HallpassError, invalid, messageOf, quote } from '#libs/shared/kernel';
import { isClearMatch, matchName, TABLES } from './file-names.js';
import { refuseByFileNames } from './other-formats.js';

const MAX_ENTRIES = 10_000;
const MAX_DEPTH = 3;
const CLUTTER = /(^|\/)(__MACOSX|node_modules|\.[^/.][^/]*)(\/|$)/;

export interface PackedFile {
  readonly name: string;
  readonly size: number;
  bytes(): AsyncIterable<Buffer>;
}

export interface Package {
  /** The files in the roster's folder, named without the folder. */
  readonly files: readonly PackedFile[];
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
  for (let depth = 0, level = ['']; depth <= MAX_DEPTH && rosterFolders(files).length === 0; depth++) {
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

/** The folders that clearly hold a roster: by one file's name, or by two names with a prefix or suffix. */
function rosterFolders(files: readonly PackedFile[]): string[] {
  const scores = new Map<string, number>();
  for (const file of files) {
    const match = matchName(baseOf(file));
    if (match) scores.set(folderOf(file), (scores.get(folderOf(file)) ?? 0) + (isClearMatch(match) ? 2 : 1));
  }
  return [...scores].filter(([, score]) => score >= 2).map(([folder]) => folder);
}

/** The files of the uppermost folder that holds a roster. */
function pickRoster(path: string, all: readonly PackedFile[]): PackedFile[] {
  refuseByFileNames(path, all.map(baseOf));
  const depthOf = (folder: string): number => folder.split('/').length;
  const clear = rosterFolders(all);
  const folders = clear.length > 0 ? clear : all.filter((file) => matchName(baseOf(file))).map(folderOf);
  const [folder, rival] = folders.sort((a, b) => depthOf(a) - depthOf(b));
  if (folder === undefined) {
    throw invalid(`${path} is not a OneRoster package: it has none of ${TABLES.map((it) => `${it}.csv`).join(', ')}`);
  }
  if (rival !== undefined && depthOf(rival) === depthOf(folder)) {
    throw invalid(`${path} holds several rosters, in ${quote(folder)} and ${quote(rival)}; import one at a time`);
  }
  return all.filter((file) => folderOf(file) === folder).map((file) => ({ ...file, name: baseOf(file) }));
}

/** Opens a zip or a folder. Nothing is ever unpacked to disk. */
export async function openPackage(path: string): Promise<Package> {
  let contents: Contents | undefined;
  try {
    contents = (await stat(path)).isDirectory() ? await listFolder(path) : await listZip(path);
    return { files: pickRoster(path, contents.files), close: contents.close };
  } catch (error) {
    contents?.close();
    throw error instanceof HallpassError ? error : invalid(`${path} cannot be read: ${messageOf(error)}`);
  }
}
