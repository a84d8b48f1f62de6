import { createInterface } from 'node:readline/promises';
import type {
  AwaitErasureResponse,
  CommandJson,
  ExecuteResponse,
  PreviewErasureResponse,
  PreviewMergeResponse,
} from '#libs/infra/contract';
import { hasCode, quote, unavailable } from '#libs/shared/kernel';
import { Api } from '../api.js';
import type { CommonOptions } from '../options.js';
import { EXIT_NO, plural, print, printable } from '../output.js';
import { ProgressLine } from '../progress-line.js';
import { describeChange } from './plan.js';

interface PeopleOptions extends CommonOptions {
  readonly actor?: string;
  readonly dryRun?: boolean;
  readonly yes?: boolean;
}

async function confirmed(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('')));
  const answer = await Promise.race([terminal.question(printable(`${question} [y/N] `)).catch(() => ''), closed]);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

/** Shows a plan, and says whether to carry it out. */
async function agreed(options: PeopleOptions, plan: object, lines: string[], question: string): Promise<boolean> {
  const asks = !options.dryRun && !options.yes && process.stdin.isTTY;
  // With --json the standard output is for the result alone.
  if (!options.json) print(options, plan, () => lines.join('\n'));
  else if (asks) console.error(printable(lines.join('\n')));
  if (options.dryRun) {
    print(options, { ...plan, dryRun: true }, () => 'This was a dry run, so nothing was changed.');
    return false;
  }
  if (!asks || (await confirmed(question))) return true;
  console.error('Nothing was changed.');
  process.exitCode = EXIT_NO;
  return false;
}

/** A key that may only act for users can send the command, but cannot read what it would change. */
async function preview<Plan>(
  api: Api,
  path: string,
  request: object,
  options: PeopleOptions,
): Promise<Plan | undefined> {
  try {
    return await api.call<Plan>(path, { tenant: options.tenant, ...request });
  } catch (error) {
    if (options.dryRun || !options.actor || !hasCode(error, 'PERMISSION_DENIED')) throw error;
    return undefined;
  }
}

const NO_PLAN = ['This key cannot show what will change; one with the scope sync or audit can.'];

const indented = ({ changes }: PreviewMergeResponse | PreviewErasureResponse): string[] =>
  changes.map((change) => `  ${describeChange(change)}`);

function send(api: Api, { tenant, actor }: PeopleOptions, command: CommandJson): Promise<ExecuteResponse> {
  return api.call<ExecuteResponse>('/v1/commands', { tenant, actor, commands: [command] });
}

export async function mergeUsers(user: string, into: string, options: PeopleOptions): Promise<void> {
  const api = new Api();
  const plan = await preview<PreviewMergeResponse>(api, '/v1/people/preview-merge', { user, into }, options);
  const both = `${quote(user)} into ${quote(into)}`;
  const lines = plan
    ? [`Merging ${both}${plan.changes.length > 0 ? ':' : ' changes nothing.'}`, ...indented(plan)]
    : NO_PLAN;
  const shown = { changes: plan?.changes ?? [] };
  if (!(await agreed(options, shown, lines, `Merge ${both}?`))) return;
  const answer = await send(api, options, { type: 'MergeUsers', user, into });
  print(
    options,
    { ...shown, ...answer },
    () => `Merged ${both}.${answer.visible ? '' : ' It is stored, but not visible yet.'}`,
  );
}

/** Returns whether an erasure of the id was unfinished. */
async function awaitErasure(api: Api, tenant: string | undefined, user: string): Promise<boolean> {
  const line = new ProgressLine();
  let waited = false;
  try {
    for await (const { waitingFor, done } of api.stream<AwaitErasureResponse>('/v1/people/await-erasure', {
      tenant,
      user,
    })) {
      if (done) return waited;
      waited = true;
      line.show(`waiting for ${waitingFor}`);
    }
  } finally {
    line.clear();
  }
  throw unavailable('the server stopped before the erasure was done; it goes on when the server is back');
}

export async function eraseUser(user: string, options: PeopleOptions): Promise<void> {
  const api = new Api();
  const { tenant } = options;
  const erased = `Erased ${quote(user)}. Kafka, earlier backups and other systems may still hold the id: see docs/people.md.`;
  let plan;
  try {
    plan = await preview<PreviewErasureResponse>(api, '/v1/people/preview-erasure', { user }, options);
  } catch (error) {
    // An earlier call may have been cut off after the user had ended.
    if (options.dryRun || !hasCode(error, 'NOT_FOUND') || !(await awaitErasure(api, tenant, user))) throw error;
    return print(options, { done: true }, () => erased);
  }
  const lines = plan
    ? [
        `Erasing ${quote(user)}:`,
        ...indented(plan),
        `  the id is replaced by a pseudonym in ${plural(plan.events, 'event')}`,
        ...(plan.deadLetters > 0 ? [`  the id is deleted with ${plural(plan.deadLetters, 'dead letter')}`] : []),
      ]
    : NO_PLAN;
  if (!(await agreed(options, { ...plan }, lines, `Erase ${quote(user)}? It cannot be undone.`))) return;
  const { token } = await send(api, options, { type: 'EraseUser', user });
  await awaitErasure(api, tenant, user);
  print(options, { ...plan, token, done: true }, () => erased);
}
