import { randomBytes } from 'node:crypto';
import { createReadStream, existsSync, rmSync } from 'node:fs';
import { open, rename, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline as connect } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { buffer } from 'node:stream/consumers';
import { createGunzip, createGzip } from 'node:zlib';
import { HallpassError, invalid, messageOf, quote, refused } from '#libs/shared/kernel';
import { type BackupSummary, checkBackup, damaged } from './reader.js';

const GZIP = Buffer.from([0x1f, 0x8b]);

/** The text of a backup file, which may have been unzipped. */
export async function* readBackupFile(path: string): AsyncGenerator<Uint8Array> {
  let file;
  try {
    if (!(await stat(path)).isFile()) throw new Error('it is not a file');
    const zipped = GZIP.equals(await buffer(createReadStream(path, { end: GZIP.length - 1 })));
    file = createReadStream(path);
    // Errors come out of the last stream. With `compose`, one that follows the file's end can be left uncaught.
    yield* (zipped ? connect(file, createGunzip(), () => undefined) : file) as AsyncIterable<Buffer>;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code?.startsWith('Z_'))
      throw damaged(`it does not unzip (${messageOf(error)})`);
    throw invalid(`${quote(path)} cannot be read: ${messageOf(error)}`);
  } finally {
    file?.destroy();
  }
}

async function sync(path: string, flags: string): Promise<void> {
  const handle = await open(path, flags);
  await handle.sync().finally(() => handle.close());
}

/** Zips a backup's text into a file that only its owner can read. The file appears once it has been read back whole. */
export async function writeBackupFile(
  path: string,
  text: AsyncIterable<string>,
  overwrite: boolean,
): Promise<BackupSummary> {
  if (!overwrite && existsSync(path)) throw refused(`${quote(path)} exists; choose another name, or add --force`);
  const partial = `${path}.${randomBytes(4).toString('hex')}.partial`;
  const discard = (): void => rmSync(partial, { force: true });
  process.once('exit', discard);
  try {
    const handle = await open(partial, 'wx', 0o600);
    await pipeline(text, createGzip(), handle.createWriteStream());
    await sync(partial, 'r+');
    const summary = await checkBackup(readBackupFile(partial));
    await rename(partial, path);
    // Not every system can sync a folder.
    await sync(dirname(path), 'r').catch(() => undefined);
    return summary;
  } catch (error) {
    if (existsSync(partial)) discard();
    throw error instanceof HallpassError ? error : invalid(`${quote(path)} cannot be written: ${messageOf(error)}`);
  } finally {
    process.off('exit', discard);
  }
}
