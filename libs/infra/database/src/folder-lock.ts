import { closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { tryLock } from 'fs-native-extensions';
import { invalid, messageOf, refused } from '#libs/shared/kernel';

/**
 * Claims the data folder for this process, and returns how to let go. The operating system holds the lock, so
 * it ends with a killed process and stays with a paused one.
 */
export function lockFolder(folder: string): () => void {
  let file: number;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    file = openSync(join(folder, 'lock'), 'a', 0o600);
  } catch (error) {
    throw invalid(`HALLPASS_DATA_DIR ${folder} cannot be written: ${messageOf(error)}`);
  }
  if (tryLock(file)) return () => closeSync(file);
  closeSync(file);
  throw refused(`another Hallpass process is using the data folder ${folder}; stop it, or set HALLPASS_DATA_DIR`);
}
