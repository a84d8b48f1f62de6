import type { Command } from 'commander';
import { invalid } from '#libs/shared/kernel';
import { reconcile } from '../drift.js';
import { type CommonOptions, jsonOption, onlyTenantOption } from '../options.js';
import { republish } from './republish.js';

interface ReplayOptions extends CommonOptions {
  readonly dryRun?: boolean;
  readonly toKafka?: boolean;
  readonly from?: string;
}

async function replay(options: ReplayOptions): Promise<void> {
  if (options.toKafka) return republish(options);
  if (options.from !== undefined) throw invalid('--from goes with --to-kafka; a rebuild always reads the whole log');
  const { tenant, dryRun } = options;
  const left = await reconcile('/v1/replay', { tenant, dryRun }, options);
  if (left && !options.json) console.error('A dry run: nothing was changed.');
}

export function addReplay(program: Command): void {
  program
    .command('replay')
    .description('rebuild SpiceDB and the derived tables from the log, while serving')
    .addOption(onlyTenantOption())
    .option('--dry-run', 'only count what would change')
    .option('--to-kafka', 'instead, publish the events again for other consumers')
    .option('--from <position>', 'with --to-kafka: the first position to publish')
    .addOption(jsonOption())
    .action(replay);
}
