import type { Command } from 'commander';
import type {
  DeadLetter,
  DiscardDeadLettersResponse,
  ListDeadLettersResponse,
  RedriveDeadLettersResponse,
} from '#libs/infra/contract';
import { chunks, invalid, quote } from '#libs/shared/kernel';
import { warnIfTenantIsAbsent } from '../absent-tenant.js';
import { Api } from '../api.js';
import { type CommonOptions, jsonOption, tenantOption } from '../options.js';
import { EXIT_NO, plural, print, table } from '../output.js';

const PER_CALL = 1000;

interface Choice extends CommonOptions {
  readonly all?: boolean;
}

async function* letters(api: Api, tenant?: string): AsyncGenerator<DeadLetter> {
  let pageToken = '';
  do {
    const request = { tenant, pageSize: PER_CALL, pageToken };
    const page = await api.call<ListDeadLettersResponse>('/v1/dead-letters/list', request);
    yield* page.deadLetters;
    pageToken = page.nextPageToken;
  } while (pageToken);
}

async function chosenIds(api: Api, words: string[], { all = false, tenant }: Choice): Promise<number[]> {
  if (all === words.length > 0) throw invalid('give either ids, as `hallpass dlq list` shows them, or --all');
  const odd = words.find((word) => !/^\d{1,15}$/.test(word));
  if (odd !== undefined) throw invalid(`${quote(odd)} is not an id; \`hallpass dlq list\` shows them`);
  const ids = new Set(words.map(Number));
  if (all) for await (const { id } of letters(api, tenant)) ids.add(id);
  return [...ids].sort((a, b) => a - b);
}

async function list(options: CommonOptions): Promise<void> {
  const deadLetters: DeadLetter[] = [];
  for await (const letter of letters(new Api(), options.tenant)) deadLetters.push(letter);
  const rows = deadLetters.map((it) => [it.id, it.receiveTime, it.tenant, it.type, it.source, it.eventId, it.reason]);
  print(options, { deadLetters }, () =>
    rows.length > 0
      ? table([['ID', 'RECEIVED', 'TENANT', 'TYPE', 'SOURCE', 'EVENT', 'REASON'], ...rows])
      : 'No dead letters.',
  );
  if (options.tenant && rows.length === 0) await warnIfTenantIsAbsent(options.tenant);
}

async function redrive(words: string[], options: Choice & { force?: boolean }): Promise<void> {
  const api = new Api();
  const { tenant, force } = options;
  const total: RedriveDeadLettersResponse = { results: [], visible: true };
  for (const ids of chunks(await chosenIds(api, words, options), PER_CALL)) {
    const answer = await api.call<RedriveDeadLettersResponse>('/v1/dead-letters/redrive', { tenant, ids, force });
    total.results.push(...answer.results);
    total.visible &&= answer.visible;
  }
  const left = total.results.filter(({ outcome }) => outcome !== 'applied');
  const applied = `Applied ${total.results.length - left.length} of ${plural(total.results.length, 'dead letter')}`;
  const lines = left.map(({ id, outcome, reason }) => `${id} ${outcome}: ${reason || 'there is no such dead letter'}`);
  print(options, total, () =>
    [...lines, `${applied}${total.visible ? '' : '; stored, but not visible yet'}.`].join('\n'),
  );
  if (left.length > 0) process.exitCode = EXIT_NO;
  if (tenant && left.length === total.results.length) await warnIfTenantIsAbsent(tenant);
}

async function discard(words: string[], options: Choice): Promise<void> {
  const api = new Api();
  const chosen = await chosenIds(api, words, options);
  const gone: number[] = [];
  for (const ids of chunks(chosen, PER_CALL)) {
    const request = { tenant: options.tenant, ids };
    gone.push(...(await api.call<DiscardDeadLettersResponse>('/v1/dead-letters/discard', request)).ids);
  }
  const discarded = new Set(gone);
  const lines = chosen.filter((id) => !discarded.has(id)).map((id) => `${id}: there is no such dead letter`);
  print(options, { ids: gone }, () =>
    [...lines, `Discarded ${gone.length} of ${plural(chosen.length, 'dead letter')}.`].join('\n'),
  );
  if (gone.length < chosen.length) process.exitCode = EXIT_NO;
  if (options.tenant && gone.length === 0) await warnIfTenantIsAbsent(options.tenant);
}

export function addDlq(program: Command): void {
  const dlq = program.command('dlq').description('handle messages from the inbox that could not enter the log');
  const subcommand = (name: string, description: string): Command =>
    dlq
      .command(name)
      .description(description)
      .addOption(tenantOption("only this tenant's dead letters"))
      .addOption(jsonOption());
  const choosing = (name: string, description: string): Command =>
    subcommand(name, description).argument('[ids...]', 'as `dlq list` shows them').option('--all', 'every dead letter');

  subcommand('list', 'list dead letters with their reasons, oldest first').action(list);
  choosing('redrive', 'try dead letters again, oldest first; exit 1 if any is not applied')
    .option('--force', 'also apply those that might undo something that came later')
    .addHelpText('after', '\nExample:\n  hallpass dlq redrive --all -t demo')
    .action(redrive);
  choosing('discard', 'give dead letters up').action(discard);
}
