import type { Command } from 'commander';
import type { GetIndexStatusResponse, TenantIndexStatus, WaitForIndexResponse } from '#libs/infra/contract';
import { Api } from '../api.js';
import { type CommonOptions, jsonOption, onlyTenantOption } from '../options.js';
import { plural, print, table } from '../output.js';
import { showingProgress } from '../progress-line.js';

const NOTHING_ASKED = 'Nothing has been asked yet, so there is nothing to index.';

function describe({ enabled, tenants, bytes }: GetIndexStatusResponse): string {
  const rows = tenants.flatMap(({ tenant, followed, projected, permissions }) =>
    permissions.map(({ type, permission, state, current, due, unlisted }) => {
      const lag = state === 'noted' ? '-' : Math.max(0, projected - followed);
      return [tenant, `${type}#${permission}`, state, current, due, unlisted, lag];
    }),
  );
  return [
    !enabled && 'The index is turned off in this process.',
    rows.length > 0
      ? table([['TENANT', 'PERMISSION', 'STATE', 'CURRENT', 'DUE', 'UNLISTED', 'LAG'], ...rows])
      : NOTHING_ASKED,
    bytes > 0 && `All tenants' indexes take ${(bytes / 2 ** 20).toFixed(1)} MB on disk.`,
  ]
    .filter(Boolean)
    .join('\n');
}

function coveredLine({ tenant, permissions }: TenantIndexStatus): string {
  const lookups = permissions.reduce((sum, { current }) => sum + current, 0);
  return `${tenant}: ${plural(permissions.length, 'permission')} covered by ${plural(lookups, 'lookup')}`;
}

async function status(options: CommonOptions): Promise<void> {
  const answer = await new Api().call<GetIndexStatusResponse>('/v1/index/status', { tenant: options.tenant });
  print(options, answer, () => describe(answer));
}

async function rebuild(options: CommonOptions): Promise<void> {
  const answer = await new Api().call<object>('/v1/index/rebuild', { tenant: options.tenant });
  print(options, answer, () => 'The index was dropped, and is being built again. `hallpass index wait` waits for it.');
}

async function wait(options: CommonOptions): Promise<void> {
  const tenants: TenantIndexStatus[] = [];
  const messages = new Api().stream<WaitForIndexResponse>('/v1/index/wait', { tenant: options.tenant });
  for await (const { covered } of showingProgress(messages)) if (covered) tenants.push(covered);
  print(options, { tenants }, () => tenants.map(coveredLine).join('\n') || NOTHING_ASKED);
}

export function addIndex(program: Command): void {
  const index = program.command('index').description("look after the index of SpiceDB's answers");
  for (const [name, description, action] of [
    ['status', 'show what has been asked about, and how much of it is covered', status],
    ['rebuild', 'drop the index, and have it built again in the background', rebuild],
    ['wait', 'index all that has been asked so far, and wait until that is done', wait],
  ] as const)
    index.command(name).description(description).addOption(onlyTenantOption()).addOption(jsonOption()).action(action);
}
