import { mkdtemp, rm } from 'node:fs/promises';
import { whenWeExit } from './guard.mjs';

export interface ScratchDir {
  path: string;
  remove: () => Promise<void>;
}

/** Makes a folder that is gone after `remove()`, or soon after this process ends. */
export async function makeScratchDir(prefix: string): Promise<ScratchDir> {
  const path = await mkdtemp(prefix);
  // The pause lets the processes that write there die first.
  const cancel = whenWeExit('sleep 2; rm -rf "$1"', [path]);
  return {
    path,
    async remove() {
      await rm(path, { recursive: true, force: true, maxRetries: 3 });
      cancel();
    },
  };
}
