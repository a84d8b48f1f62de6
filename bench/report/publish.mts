import { readFile, writeFile } from 'node:fs/promises';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { format, resolveConfig } from 'prettier';
import { packageFile } from '#libs/shared/kernel';

const PAGE = packageFile('docs/performance.md');

export function hardware(): string {
  const memory = Math.round(totalmem() / 2 ** 30);
  return `Measured on ${availableParallelism()} cores (${cpus()[0]?.model}) with ${memory} GB, ${type()}, Node ${process.versions.node}.`;
}

const blockNamed = (name: string): RegExp => new RegExp(`(?<=<!-- ${name} -->)[^]*(?=<!-- /${name} -->)`);

/** The part of docs/performance.md between two comments with this name. */
export async function published(name: string): Promise<string> {
  return blockNamed(name).exec(await readFile(PAGE, 'utf8'))?.[0] ?? '';
}

/** Replaces that part. */
export async function publish(name: string, markdown: string): Promise<void> {
  const page = (await readFile(PAGE, 'utf8')).replace(blockNamed(name), () => `\n\n${markdown}\n\n`);
  await writeFile(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}
