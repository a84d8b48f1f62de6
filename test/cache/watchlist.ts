import { chunks } from '#libs/shared/kernel';
import { resourcesOf, USERS } from '../support/histories.js';
import { allMessages } from '../support/streams.js';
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

/** Waits until the index covers all that has been asked of the tenant. Returns its status then. */
export async function untilIndexed({ target, id }: TestTenant) {
  const last = (await allMessages(target, '/v1/index/wait', { tenant: id })).at(-1);
  expect(last).toEqual({ covered: expect.anything() });
  return last.covered;
}

let strangers = 0;

/** Asks for a stranger, whom no memory has an answer for, and has the index cover those permissions. */
export async function untilListed(tenant: TestTenant, checks: { permission: string; resource: string }[]) {
  const targets = [...new Map(checks.map((check) => [`${check.permission} ${check.resource}`, check])).values()];
  const subject = `user:stranger${strangers++}`;
  await answers(
    tenant,
    targets.map((check) => ({ ...check, subject })),
  );
  await untilIndexed(tenant);
}

/** Lookups of both kinds for some of the checks, a different few each turn, in pages of two. */
export async function lookups(tenant: TestTenant, checks: any[], turn: number): Promise<string[]> {
  const pages = async (field: string, question: object) => {
    const found = [];
    for (let pageToken: string | undefined; pageToken !== '';) {
      const page = await tenant.call(`/v1/lookup/${field}`, { ...question, pageSize: 2, pageToken });
      found.push(page[field]);
      pageToken = page.nextPageToken;
    }
    return JSON.stringify([question, found]);
  };
  // Few enough that the same ones come round again.
  const { subject, permission, resource } = checks[((turn % 7) * 7919) % checks.length];
  return Promise.all([
    pages('resources', { subject, permission, type: resource.split(':')[0] }),
    pages('subjects', { resource, permission }),
  ]);
}
