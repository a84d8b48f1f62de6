import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rename } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { makeScratchDir } from './scratch.mjs';

function cacheRoot(): string {
  const { HALLPASS_STACK_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(HALLPASS_STACK_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'hallpass'));
}

/**
 * Returns the cache folder of one build, filling it first if need be. The folder appears by a rename, so an
 * interrupted or concurrent install never leaves half of one.
 *
 * @param name the product and its version
 * @param recipe whatever else decides the contents; a change to it makes a new folder
 */
export async function cached(name: string, recipe: string, fill: (dir: string) => Promise<unknown>): Promise<string> {
  const root = cacheRoot();
  const dir = join(root, `${name}-${createHash('sha256').update(recipe).digest('hex').slice(0, 8)}`);
  if (existsSync(dir)) return dir;

  await mkdir(root, { recursive: true });
  const staging = await makeScratchDir(join(root, '.installing-'));
  try {
    await fill(staging.path);
    await rename(staging.path, dir).catch((error: unknown) => {
      // Losing the race to another installer is as good as winning it.
      if (!existsSync(dir)) throw error;
    });
  } finally {
    await staging.remove();
  }
  return dir;
}
