import { chunks } from '#libs/shared/kernel';
import { eventually } from '../support/eventually.js';
import { resourcesOf, USERS } from '../support/histories.js';
import type { TestTenant } from '../support/tenant.js';

/** By area, permissions that between them lean on nearly every relation. */
export const WATCHED: Record<string, Record<string, string[]>> = {
  courses: { course: ['view', 'view_assessments'], unit: ['create_course'] },
  quality: { evaluation: ['view', 'edit'], report: ['edit'], person: ['create_evaluation'] },
  studio: { studio_course: ['view_files', 'view_course', 'manage_course_team'] },
  modules: { module: ['enter_student_pages', 'view_stats'], module_student: ['view_student_data'] },
  tutorials: { folder: ['change'], tutorial: ['view'], section: ['view'], enrollment: ['delete'] },
};

/** Questions about everything that a history can make, so that they are remembered before it exists and after. */
export function watchlistOf(area: string, tenant: string) {
  return Object.entries(WATCHED[area]!).flatMap(([type, permissions]) =>
    resourcesOf(type, tenant).flatMap((resource) =>
      permissions.flatMap((permission) => USERS.map((user) => ({ subject: `user:${user}`, permission, resource }))),
    ),
  );
}

/** Each answer with its question, so that a difference can be read. */
export async function answers(tenant: TestTenant, checks: object[]): Promise<string[]> {
  const lines = [];
  for (const part of chunks(checks, 1000)) {
    const { results } = await tenant.call('/v1/check/batch', { checks: part });
    lines.push(...part.map((check, index) => JSON.stringify([Object.values(check), results[index]])));
  }
  return lines;
}

/** How many checks the tenant's server has answered from each source. */
export async function decided({ target }: TestTenant): Promise<Record<'cache' | 'list' | 'spicedb', number>> {
  const response = await fetch(`${target.checkUrl ?? target.url}/metrics`, {
    headers: { authorization: `Bearer ${target.key}` },
  });
  const lines = (await response.text()).matchAll(/^hallpass_decisions_total\{from="(\w+)"\} (\d+)/gm);
  return Object.fromEntries([...lines].map(([, from, count]) => [from, Number(count)]));
}

let strangers = 0;

/** Asks for one stranger after another, until the server has a list of holders for each of the checks. */
export async function untilListed(tenant: TestTenant, checks: { permission: string; resource: string }[]) {
  const targets = [...new Map(checks.map((check) => [`${check.permission} ${check.resource}`, check])).values()];
  await eventually(async () => {
    const [subject, before] = [`user:stranger${strangers++}`, await decided(tenant)];
    await answers(
      tenant,
      targets.map((check) => ({ ...check, subject })),
    );
    expect((await decided(tenant)).list - before.list).toBe(targets.length);
  }, 30_000);
}
