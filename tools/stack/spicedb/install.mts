import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cached } from '../support/cache.mjs';
import { run } from '../support/run.mjs';

const MODULE_DIR = fileURLToPath(new URL('.', import.meta.url));
// As in SpiceDB's own releases: its guard against running out of memory needs the tag and the linker flag.
const BUILD_FLAGS = ['-trimpath', '-buildvcs=false', '-tags=memoryprotection', '-ldflags=-s -w -checklinkname=0'];
const BUILD_DEADLINE_MS = 45 * 60_000;

/** @returns the path of the `spicedb` program */
export async function installSpiceDb(log: (message: string) => void): Promise<string> {
  const goMod = await readFile(join(MODULE_DIR, 'go.mod'), 'utf8');
  const version = /github\.com\/authzed\/spicedb (v\S+)/.exec(goMod)?.[1];
  const recipe = [goMod, ...BUILD_FLAGS, process.platform, process.arch].join('\n');
  try {
    const dir = await cached(`spicedb-${version}`, recipe, (staging) => {
      log(`Building SpiceDB ${version} with Go. The first build takes several minutes.`);
      const args = ['build', ...BUILD_FLAGS, '-o', join(staging, 'spicedb'), 'github.com/authzed/spicedb/cmd/spicedb'];
      const env = { ...process.env, CGO_ENABLED: '0', GOWORK: 'off' };
      return run('go', args, { cwd: MODULE_DIR, env, timeout: BUILD_DEADLINE_MS });
    });
    return join(dir, 'spicedb');
  } catch (cause) {
    const needs = `It is built from source once, which needs Go ${/^go (\S+)/m.exec(goMod)?.[1]} or later on PATH`;
    const reason = (cause as Error).message;
    throw new Error(`SpiceDB ${version} is not available. ${needs}.\n${reason}`, { cause });
  }
}
