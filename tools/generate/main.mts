// Rewrites everything that is derived from the code. With --check it fails instead if anything is out of date.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import * as prettier from 'prettier';
import { clientMessages } from './client-messages.mjs';
import type { Generator } from './generator.mjs';

const check = process.argv.includes('--check');
const stale: string[] = [];

async function emit(path: string, text: string): Promise<void> {
  const { inferredParser } = await prettier.getFileInfo(path);
  const options = { ...(await prettier.resolveConfig(path)), filepath: path };
  const formatted = inferredParser ? await prettier.format(text, options) : text;
  if (existsSync(path) && readFileSync(path, 'utf8') === formatted) return;
  stale.push(path);
  if (check) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, formatted);
}

async function emitMessageTypes(): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'hallpass-generate-'));
  const folder = 'libs/infra/contract/src/generated';
  try {
    execFileSync(process.execPath, ['node_modules/@bufbuild/buf/bin/buf', 'generate', '-o', scratch], {
      stdio: 'inherit',
    });
    const files = readdirSync(join(scratch, folder, 'hallpass/v1')).sort();
    const texts: string[] = [];
    for (const file of files) {
      const text = readFileSync(join(scratch, folder, 'hallpass/v1', file), 'utf8');
      await emit(join(folder, file), text.replace('/* eslint-disable */', ''));
      texts.push(text);
    }
    await emit('libs/sdk/client/src/generated/responses.cts', clientMessages(texts));
    await emit(
      join(folder, 'index.ts'),
      files.map((file) => `export type * from './${file.replace(/ts$/, 'js')}';`).join('\n'),
    );
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

// The generators read the built code.
const generators = new URL('generators/', import.meta.url);
for (const file of process.argv.includes('--messages') ? [] : readdirSync(generators).sort()) {
  const { default: generate } = (await import(new URL(file, generators).href)) as { default: Generator };
  for (const [path, text] of await generate()) await emit(path, text);
}
await emitMessageTypes();

if (check && stale.length > 0) {
  console.error(`Out of date; run \`npm run generate\`:\n${stale.join('\n')}`);
  process.exitCode = 1;
} else {
  console.log(stale.length > 0 ? `Wrote:\n${stale.join('\n')}` : 'Generated files are up to date.');
}
