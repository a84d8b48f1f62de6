import type { Drift, TenantStatus } from '#libs/infra/contract';
import { count, number } from '../../words.js';

export type Tone = 'good' | 'warn' | 'bad' | 'plain';

/** What differed from the log, in words; empty if nothing did. */
export function differences({ missing, foreign, rows, lost, schema }: Drift): string {
  const parts = [
    missing > 0 && `${number(missing)} missing`,
    foreign > 0 && `${number(foreign)} foreign`,
    rows > 0 && count(rows, 'wrong table row'),
    lost && 'place in the log lost',
    schema && 'wrong schema',
  ];
  return parts.filter(Boolean).join(', ');
}

export const hasDrift = (drift?: Drift): boolean => !!drift && !drift.repaired && differences(drift) !== '';
export const isBehind = ({ state }: TenantStatus): boolean => state !== 'current';
export const isReplaying = ({ replay }: TenantStatus): boolean => replay?.state === 'running';
export const hasBrokenReplay = ({ replay }: TenantStatus): boolean =>
  replay?.state === 'failed' || replay?.state === 'interrupted';

/** Those that need attention first, so that a bounded list never hides them behind healthy ones. */
export function byUrgency(tenants: readonly TenantStatus[]): TenantStatus[] {
  const rank = (status: TenantStatus): number => {
    const needs = [hasDrift(status.drift), isBehind(status), hasBrokenReplay(status), isReplaying(status)];
    return [...needs, status.tenant !== '_platform' && !status.deleted, true].indexOf(true);
  };
  return tenants.toSorted((a, b) => rank(a) - rank(b) || b.lagSeconds - a.lagSeconds);
}
