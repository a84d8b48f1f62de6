import type { Command } from 'commander';
import type { Drift, GetStatusResponse, ReplayStatus, TenantStatus } from '#libs/infra/contract';
import { Api } from '../api.js';
import { describeDrift } from '../drift.js';
import { type CommonOptions, jsonOption, onlyTenantOption } from '../options.js';
import { print, table } from '../output.js';
import { describeProgress } from '../progress-line.js';

const toMinute = (time: string): string => `${time.slice(0, 16)}Z`;

function driftCell(drift: Drift | undefined): string {
  if (!drift) return 'not verified';
  return `${drift.repaired ? 'repaired' : describeDrift(drift) || 'none'} at ${toMinute(drift.time)}`;
}

function replayCell(replay: ReplayStatus | undefined): string {
  if (!replay?.progress) return '-';
  return replay.state === 'running'
    ? describeProgress(replay.progress)
    : `${replay.state} at ${toMinute(replay.updateTime)}`;
}

function rowOf({
  tenant,
  head,
  projected,
  lag,
  lagSeconds,
  state,
  deleted,
  drift,
  replay,
}: TenantStatus): (string | number)[] {
  const waiting = lagSeconds > 0 ? `${lag} (${lagSeconds} s)` : lag;
  return [
    tenant,
    head,
    projected,
    waiting,
    deleted ? `${state}, deleted` : state,
    driftCell(drift),
    replayCell(replay),
  ];
}

function describe({ tenants, unowned }: GetStatusResponse): string {
  const rows = table([['TENANT', 'HEAD', 'PROJECTED', 'LAG', 'STATE', 'DRIFT', 'REPLAY'], ...tenants.map(rowOf)]);
  return unowned && describeDrift(unowned) && !unowned.repaired ? `${rows}\n(no tenant): ${driftCell(unowned)}` : rows;
}

export function addStatus(program: Command): void {
  program
    .command('status')
    .description("show each tenant's head, projected position and lag")
    .addOption(onlyTenantOption())
    .addOption(jsonOption())
    .action(async (options: CommonOptions) => {
      const answer = await new Api().call<GetStatusResponse>('/v1/status', { tenant: options.tenant });
      print(options, answer, () => describe(answer));
    });
}
