import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Settings } from './settings.js';

/** Where a server without HALLPASS_API_KEY keeps the key that it made, and where the command line finds it. */
export function keyFileOf(settings: Settings): string {
  return join(settings.dataDir, 'api-key');
}

export function readKeyFile(settings: Settings): string | undefined {
  try {
    return readFileSync(keyFileOf(settings), 'utf8').trim() || undefined;
  } catch {
    return undefined;
  }
}
