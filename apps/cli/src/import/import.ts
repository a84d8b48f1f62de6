import { writeFile } from 'node:fs/promises';
import { setFlagsFromString } from 'node:v8';
import { MAX_BATCH } from '#libs/infra/contract';
import { importSource, invalid, messageOf, parseId, parseTenant, quote, refused } from '#libs/shared/kernel';
import {
  Findings,
  needsForce,
  type Plan,
  planImport,
  type PlanOptions,
  readDate,
  type ReadOptions,
  readRoster,
  TimeZone,
} from '#libs/admin/roster';
import { warnOfDoubledIds } from '../doubled-ids.js';
import type { CommonOptions } from '../options.js';
import { plural, print } from '../output.js';
import { ProgressLine } from '../progress-line.js';
import { losses, type Summary, summaryText } from './summary.js';
import { ImportTarget } from './tenant.js';

export interface ImportOptions
  extends CommonOptions, PlanOptions, Omit<ReadOptions, 'now' | 'maxBytes' | 'onProgress'> {
  readonly dryRun?: boolean;
  readonly force?: boolean;
  readonly admin?: string;
  readonly source: string;
  readonly maxSize: string;
  readonly plan?: string;
}

/** The day on which the summary counts enrollments. */
function dayOf({ asOf, timeZone }: ImportOptions, now: Date): string {
  const zone = new TimeZone(timeZone);
  if (asOf === undefined) return zone.dayAt(now);
  if (readDate(asOf)?.dmy !== asOf) throw invalid(`--as-of ${quote(asOf)} must be a date, as YYYY-MM-DD`);
  return asOf;
}

function bytesOf(maxSize: string): number {
  if (!(Number(maxSize) > 0)) throw invalid(`--max-size ${quote(maxSize)} must be a number of MiB`);
  return Number(maxSize) * 2 ** 20;
}

async function writePlan(path: string, plan: Plan): Promise<void> {
  function* lines(): Generator<string> {
    for (const batch of plan.batches(MAX_BATCH)) yield batch.map((command) => `${JSON.stringify(command)}\n`).join('');
  }
  await writeFile(path, lines()).catch((error: unknown) => {
    throw invalid(`--plan ${quote(path)} cannot be written: ${messageOf(error)}`);
  });
}

async function prepare(
  path: string,
  options: ImportOptions,
  progress: ProgressLine,
): Promise<{ summary: Summary; plan: Plan; target: ImportTarget }> {
  const tenant = parseTenant(options.tenant ?? '');
  const source = parseId('--source', importSource(parseId('--source', options.source)));
  const admin = options.admin === undefined ? undefined : parseId('--admin', options.admin);
  const now = new Date();
  const asOf = dayOf(options, now);
  const findings = new Findings();
  const onProgress = (file: string, rows: number): void => progress.show(`reading ${file}: ${plural(rows, 'row')}`);
  const roster = await readRoster(path, { ...options, now, maxBytes: bytesOf(options.maxSize), onProgress }, findings);
  const target = new ImportTarget(tenant, source, progress);
  const { plan, ...outcome } = planImport(roster, await target.readState(admin, now), findings, options);
  const changes = plan.counts();
  const summary = {
    tenant,
    source,
    asOf,
    dryRun: options.dryRun ?? false,
    createsTenant: target.newAdmin !== undefined,
    ...outcome,
    changes,
    commands: Object.values(changes).reduce((sum, count) => sum + count, 0),
    needsForce: needsForce(outcome),
    skipped: findings.skipped.list(),
    warnings: findings.warnings.list(),
    events: 0,
    visible: true,
    token: '',
  };
  return { summary, plan, target };
}

async function run(path: string, options: ImportOptions, progress: ProgressLine): Promise<Summary> {
  const { summary, plan, target } = await prepare(path, options, progress);
  progress.clear();
  warnOfDoubledIds([[{ type: 'CreateTenant', admin: target.newAdmin }]]);
  warnOfDoubledIds(plan.batches(MAX_BATCH));
  if (options.plan !== undefined) await writePlan(options.plan, plan);
  if (options.dryRun) return summary;
  if (summary.needsForce && !options.force) {
    throw refused(
      `this would remove ${losses(summary)}, which is over a fifth; nothing was changed. Look with --dry-run, then add --force`,
    );
  }
  return { ...summary, ...(await target.apply(plan, summary.commands)) };
}

export async function importRoster(path: string, options: ImportOptions): Promise<void> {
  // By default V8 lets garbage grow to several times the live heap, which for a district is hundreds of megabytes.
  setFlagsFromString('--heap-growing-percent=30');
  const progress = new ProgressLine();
  const summary = await run(path, options, progress).finally(() => progress.clear());
  print(options, summary, () => summaryText(summary));
}
