// `npm run example`: the example service beside a demo of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildExample } from './build.mjs';

const folder = mkdtempSync(join(tmpdir(), 'hallpass-example-'));
try {
  const demo = spawn(process.execPath, ['dist/src/demo.js'], { cwd: buildExample(folder), stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => demo.kill(signal));
  const [code] = (await once(demo, 'exit')) as [number | null];
  process.exitCode = code ?? 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
