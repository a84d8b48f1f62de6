import type { Command } from 'commander';
import type { BackupSummary } from '#libs/admin/backup-format';
import type { BackupResponse } from '#libs/infra/contract';
import { Api } from '../api.js';
import { type CommonOptions, jsonOption, onlyTenantOption } from '../options.js';
import { EXIT_ERROR, plural, print } from '../output.js';
import { showingProgress } from '../progress-line.js';

export function describeBackup({ events, logs, keys, deadLetters, time }: BackupSummary): string {
  const letters = deadLetters > 0 ? `, with ${plural(deadLetters, 'dead letter')}` : '';
  return `${plural(events, 'event')} in ${plural(logs, 'log')} and ${plural(keys, 'key')}${letters}, as of ${time}`;
}

async function backup(file: string, options: CommonOptions & { force?: boolean }): Promise<void> {
  const { writeBackupFile } = await import('#libs/admin/backup-format');
  const messages = new Api().stream<BackupResponse>('/v1/backup', { tenant: options.tenant });
  async function* parts(): AsyncGenerator<string> {
    for await (const { text } of showingProgress(messages)) yield text;
  }
  // An orderly exit removes the unfinished file.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(EXIT_ERROR));
  const summary = await writeBackupFile(file, parts(), options.force ?? false);
  print(options, { file, ...summary }, () => `Wrote ${file}: ${describeBackup(summary)}`);
}

export function addBackup(program: Command): void {
  program
    .command('backup')
    .description('write the logs, receipts, keys, schemas and dead letters to one file, while serving')
    .argument('<file>', 'the file to make')
    .addOption(onlyTenantOption())
    .option('--force', 'replace the file if it exists')
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  hallpass backup monday.jsonl.gz')
    .action(backup);
}
