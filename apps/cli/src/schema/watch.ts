import { stat } from 'node:fs/promises';
import { messageOf, sleep } from '#libs/shared/kernel';
import { printable } from '../output.js';
import { filesAt } from './files.js';

const POLL_MS = 250;

/** Differs once a file is saved, or a folder's file is saved, added or removed. */
async function stampOf(path: string): Promise<string> {
  const files = await filesAt(path).catch(() => []);
  const stats = await Promise.all(files.map((file) => stat(file).catch(() => undefined)));
  return files.map((file, index) => `${file} ${stats[index]?.ctimeMs} ${stats[index]?.size}`).join('\n');
}

/**
 * Runs a task now and after every change, until Ctrl-C. It polls, since change events are lost when an editor
 * replaces a file, and do not cross into a container.
 */
export async function rerunOnChange(paths: readonly string[], task: () => Promise<unknown>): Promise<void> {
  let stopped = false;
  const stop = (): void => void (stopped = true);
  process.once('SIGINT', stop).once('SIGTERM', stop);
  for (let last: string | undefined; !stopped; await sleep(POLL_MS)) {
    const stamp = (await Promise.all(paths.map(stampOf))).join('\n');
    if (stamp === last) continue;
    last = stamp;
    await task().catch((error: unknown) => console.error(printable(`hallpass: ${messageOf(error)}`)));
    console.error('\nWatching for changes; Ctrl-C stops.\n');
  }
}
