import type { Command } from 'commander';
import type { Restored, RestoreResponse, UploadBackupResponse } from '#libs/infra/contract';
import { Api } from '../api.js';
import { jsonOption } from '../options.js';
import { plural, print } from '../output.js';
import { ProgressLine, showingProgress } from '../progress-line.js';
import { describeBackup } from './backup.js';

/** Escaped as JSON, a part is still well below the limit on a request. */
const CHARACTERS_PER_PART = 2 ** 19;

interface RestoreOptions {
  readonly check?: boolean;
  readonly keepSchema?: boolean;
  readonly json?: boolean;
}

/** Returns the upload's id. */
async function upload(api: Api, chunks: AsyncIterable<Uint8Array>): Promise<string> {
  const [decoder, line] = [new TextDecoder(), new ProgressLine()];
  let [id, part, text] = ['', 0, ''];
  const send = async (): Promise<void> => {
    id = (await api.call<UploadBackupResponse>('/v1/backup/upload', { upload: id, part: part++, text })).upload;
    text = '';
    line.show({ tenant: '', phase: 'parts uploaded', done: part, total: 0 });
  };
  for await (const chunk of chunks) {
    text += decoder.decode(chunk, { stream: true });
    if (text.length >= CHARACTERS_PER_PART) await send();
  }
  await send();
  return id;
}

function describe({ logs, keys, deadLetters, schema, warnings }: Restored): string {
  return [
    ...logs.map(({ tenant, events }) => `${tenant}: ${plural(events, 'event')} added`),
    `${plural(keys, 'key')} added`,
    ...(deadLetters > 0 ? [`${plural(deadLetters, 'dead letter')} added; \`hallpass dlq list\` shows them`] : []),
    ...(schema ? ["the backup's applied schema is in force"] : []),
    ...warnings.map((warning) => `warning: ${warning}`),
  ].join('\n');
}

async function restore(file: string, options: RestoreOptions): Promise<void> {
  const { checkBackup, readBackupFile } = await import('#libs/admin/backup-format');
  const summary = await checkBackup(readBackupFile(file));
  if (options.check)
    return print(options, { file, ...summary }, () => `The backup is whole: ${describeBackup(summary)}`);
  const api = new Api();
  const request = { upload: await upload(api, readBackupFile(file)), keepSchema: options.keepSchema };
  for await (const { restored } of showingProgress(api.stream<RestoreResponse>('/v1/backup/restore', request))) {
    if (restored) print(options, restored, () => describe(restored));
  }
}

export function addRestore(program: Command): void {
  program
    .command('restore')
    .description('add a backup to the running server, all or nothing; it never overwrites a tenant')
    .argument('<file>', 'a file that `hallpass backup` made')
    .option('--check', 'only check that the file is whole; needs no server')
    .option('--keep-schema', "restore under the schema in force here, not the backup's applied one")
    .addOption(jsonOption())
    .action(restore);
}
