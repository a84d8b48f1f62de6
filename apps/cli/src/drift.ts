import type { Drift, Finding, VerifyResponse } from '#libs/infra/contract';
import { Api } from './api.js';
import { plural, print } from './output.js';
import { showingProgress } from './progress-line.js';

const COUNTS = ['relationships', 'missing', 'foreign', 'rows', 'index'] as const;

/** What was wrong, in words; empty if nothing was. */
export function describeDrift({ missing, foreign, rows, index, lost, schema }: Drift): string {
  return [
    lost && 'SpiceDB had lost its place in the log',
    schema && "SpiceDB's schema was not the one in force",
    missing > 0 && plural(missing, 'missing relationship'),
    foreign > 0 && plural(foreign, 'foreign relationship'),
    rows > 0 && `${plural(rows, 'wrong row')} in the derived tables`,
    index > 0 && `${plural(index, 'wrong lookup')} in the index`,
  ]
    .filter(Boolean)
    .join(', ');
}

function resultLine(drift: Drift, listed: number): string {
  const found = describeDrift(drift);
  if (!found) return drift.tenant && `${drift.tenant}: ${plural(drift.relationships, 'relationship')}, no drift`;
  const cut = listed > 0 && listed < drift.missing + drift.foreign ? ` (${listed} listed; --limit lists more)` : '';
  return `${drift.tenant || '(no tenant)'}: ${drift.repaired ? 'repaired: ' : ''}${found}${cut}`;
}

/** Runs a verify or a replay and prints each tenant's result. Says whether drift is left. */
export async function reconcile(path: string, request: object, options: { json?: boolean }): Promise<boolean> {
  const results: Drift[] = [];
  const all: Finding[] = [];
  let listed = 0;
  for await (const { findings = [], drift } of showingProgress(
    new Api().stream<Partial<VerifyResponse>>(path, request),
  )) {
    if (drift) results.push(drift);
    if (options.json) {
      all.push(...findings);
      continue;
    }
    listed += findings.length;
    print({}, findings, () => findings.map(({ kind, relationship }) => `${kind}  ${relationship}`).join('\n'));
    if (!drift) continue;
    print({}, drift, () => resultLine(drift, listed));
    listed = 0;
  }
  const left = results.some((drift) => describeDrift(drift) !== '' && !drift.repaired);
  const totals = Object.fromEntries(COUNTS.map((name) => [name, results.reduce((sum, drift) => sum + drift[name], 0)]));
  print(options, { ...totals, drift: results, findings: all }, () => '');
  return left;
}
