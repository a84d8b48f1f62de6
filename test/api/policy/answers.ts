import { chunks, splitRef } from '#libs/shared/kernel';
import type { TestTenant } from '../../support/tenant.js';
import { API } from './matrices/matrix.js';

export interface Check {
  subject: string;
  permission: string;
  resource: string;
}

/** Every permission of the resource's type, for one subject. */
export function checksOn(subject: string, resource: string): Check[] {
  return API.get(splitRef(resource).type)!.map((permission) => ({ subject, permission, resource }));
}

export const lineOf = ({ subject, permission, resource }: Check, warnings: string[] = []) =>
  `${subject} ${permission} ${resource}${warnings.map((it) => ` !${it}`).join('')}`;

/** The allowed ones among the checks, with their warnings. */
export async function allowedAmong(tenant: TestTenant, checks: Check[]): Promise<(Check & { warnings: string[] })[]> {
  // SpiceDB answers one subject and permission on many resources in one pass.
  const sorted = checks
    .map((check) => ({ check, line: lineOf(check) }))
    .sort((a, b) => (a.line < b.line ? -1 : 1))
    .map(({ check: { subject, permission, resource } }) => ({ subject, permission, resource }));
  const allowed = [];
  for (const part of chunks(sorted, 500)) {
    const { results } = await tenant.call('/v1/check/batch', { checks: part });
    expect(results.filter((it: any) => it.error || (!it.allowed && it.warnings.length > 0))).toEqual([]);
    allowed.push(
      ...part.flatMap((check, n) => (results[n].allowed ? { ...check, warnings: results[n].warnings } : [])),
    );
  }
  return allowed;
}

export const linesOf = (allowed: (Check & { warnings?: string[] })[]) => allowed.map((it) => lineOf(it, it.warnings));

/** Fails with only the lines that differ. */
export function expectSame(actual: Iterable<string>, expected: Iterable<string>): void {
  const [got, wanted] = [new Set(actual), new Set(expected)];
  expect({
    unexpected: [...got].filter((line) => !wanted.has(line)).slice(0, 30),
    missing: [...wanted].filter((line) => !got.has(line)).slice(0, 30),
  }).toEqual({ unexpected: [], missing: [] });
}
