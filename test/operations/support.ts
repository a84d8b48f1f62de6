import { chunks } from '#libs/shared/kernel';
import type { SpiceDb } from '#libs/infra/spicedb';
import { allMessages } from '../support/streams.js';
import { cmd, register, type Target, type TestTenant } from '../support/tenant.js';

export const NO_DRIFT = { missing: 0, foreign: 0, rows: 0, lost: false, schema: false, repaired: false };

/** The results of a verify or a replay. `drift` is by tenant. */
export async function reconcile(target: Target, what: 'verify' | 'replay', request: object = {}) {
  const messages = await allMessages(target, `/v1/${what}`, request);
  const { error } = messages.at(-1);
  if (error) throw new Error(`${error.code}: ${error.message}`);
  return {
    drift: Object.fromEntries(messages.flatMap(({ drift }) => (drift ? [[drift.tenant, drift]] : []))),
    findings: messages.flatMap(({ findings = [] }) => findings).map((it) => `${it.kind} ${it.relationship}`),
  };
}

export const statusOf = async (t: TestTenant) => (await t.call('/v1/status')).tenants[0];

/** Changes SpiceDB behind the log's back. */
export async function tamper(spicedb: SpiceDb, { plant = [], remove = [] }: { plant?: string[]; remove?: string[] }) {
  const updates = [
    ...plant.map((tuple) => ({ tuple, present: true })),
    ...remove.map((tuple) => ({ tuple, present: false })),
  ];
  for (const part of chunks(updates, 1000)) await spicedb.write(part);
}

const role = (user: string) => ({ user, role: 'course_creator' });
export const grant = (user: string) => cmd('AssignTenantRole', role(user));
export const revoke = (user: string) => cmd('UnassignTenantRole', role(user));
export const creator = (t: TestTenant, user: string) => `${t.ref}#course_creator@user:${t.id}/${user}`;
export const mayCreate = (t: TestTenant, user: string) => t.allowed(`user:${user}`, 'create_studio_course', t.ref);

/** Ada holds a grant, Bo's was revoked, and Dora holds one but is deactivated. */
export async function givenCreators(t: TestTenant): Promise<void> {
  await t.given(register('ada', 'bo', 'dora'), ['ada', 'bo', 'dora'].map(grant));
  await t.given(revoke('bo'), cmd('DeactivateUser', { user: 'dora' }));
}

/**
 * Drift that takes several writes to repair. The first gives Dora her role back and the last deactivates her, so every
 * state in between allows what neither the drifted state nor the repaired one does.
 */
export function treacherousDrift(t: TestTenant, size: number): { plant: string[]; remove: string[] } {
  return {
    plant: Array.from({ length: size }, (_, n) => creator(t, `intruder-${n}`)),
    remove: [creator(t, 'dora'), `${t.ref}#deactivated@user:${t.id}/dora`],
  };
}
