import { setTimeout as sleep } from 'node:timers/promises';
import { cmd, register, type TestTenant } from '../support/tenant.js';

export const inMs = (ms: number) => new Date(Date.now() + ms).toISOString();
export const inDays = (days: number) => inMs(days * 86_400_000);
export const plus = (time: string, ms: number) => new Date(Date.parse(time) + ms).toISOString();

/** The servers of a test share this machine's clock. */
export async function reach(time: string): Promise<void> {
  while (Date.now() < Date.parse(time)) await sleep(Date.parse(time) - Date.now());
}

/** The fields of a participant's role on the course `x`. */
export const seat = (user: string, more: object = {}) => ({
  course: 'x',
  role: 'participant',
  to: `user:${user}`,
  ...more,
});
export const enroll = (user: string, more: object = {}) => cmd('AssignCourseRole', seat(user, more));
export const unenroll = (user: string, more: object = {}) => cmd('UnassignCourseRole', seat(user, more));

export const publishedCourse = (course: string) => [
  cmd('CreateCourse', { course }),
  cmd('ChangeCourseStatus', { course, status: 'published' }),
];

export const school = () => [...register('ada', 'bob', 'cy'), ...publishedCourse('x')];

export const grantsOf = async (tenant: TestTenant, filter: object): Promise<any[]> =>
  (await tenant.call('/v1/grants', filter)).grants;

export const listed = async (tenant: TestTenant, filter: object) =>
  (await grantsOf(tenant, filter)).map(
    ({ subject, role, resource, state }) => `${subject} ${role} ${resource} ${state}`,
  );

export async function idOf(tenant: TestTenant, subject: string, resource: string, role?: string): Promise<string> {
  return (await grantsOf(tenant, { subject, resource })).find((it) => !role || it.role === role).id;
}

/** `true`, `false`, or the code of the error. */
export async function answer(
  tenant: TestTenant,
  subject: string,
  permission: string,
  resource: string,
  more: object = {},
) {
  const { allowed, error } = await tenant.send('/v1/check', { subject, permission, resource, ...more });
  return error?.code ?? allowed;
}
