import fc from 'fast-check';
import { allowedAmong, type Check, expectSame, lineOf, linesOf } from '../api/policy/answers.js';
import { API } from '../api/policy/matrices/matrix.js';
import { batchesOf, historyOf, resourcesOf, SUBJECTS } from '../support/histories.js';
import { cmd, TestTenant } from '../support/tenant.js';
import { exists } from './invariants.js';
import { longPlans, onServer, PATIENCE_MS } from './runs.js';

// Studio's thirty permissions are four under other names.
const STUDIO = ['view_course', 'edit_course_content', 'publish_course_content', 'manage_course_team'];
const ASKED = [...API]
  .filter(([type]) => type !== 'platform')
  .flatMap(([type, all]) => (type === 'studio_course' ? STUDIO : all).map((permission) => ({ type, permission })));

function everyCheck(tenant: TestTenant): Check[] {
  return ASKED.flatMap(({ type, permission }) =>
    resourcesOf(type, tenant.id).flatMap((resource) => SUBJECTS.map((subject) => ({ subject, permission, resource }))),
  );
}

async function inTenants<T>(ids: string[], use: (...tenants: TestTenant[]) => Promise<T>): Promise<T> {
  const tenants = ids.map((id) => new TestTenant(id));
  try {
    for (const tenant of tenants) await tenant.given(cmd('CreateTenant', { admin: 'admin' }));
    return await use(...tenants);
  } finally {
    for (const tenant of tenants) await tenant.delete();
  }
}

const newId = () => `p-${crypto.randomUUID().slice(0, 13)}`;
const pick = <T>(items: T[], dice: number) => items[dice % items.length]!;

/** For each permission, one lookup of each kind: around an allowed check, if there is one. */
async function expectLookupsToAgree(tenant: TestTenant, allowed: Check[], dice: number): Promise<void> {
  const checks = everyCheck(tenant);
  for (const [index, { type, permission }] of ASKED.entries()) {
    const fits = (it: Check) => it.permission === permission && it.resource.startsWith(`${type}:`);
    const holding = allowed.filter(fits);
    const { subject, resource } = pick(holding.length > 0 ? holding : checks.filter(fits), dice + index);
    const [resources, subjects] = await Promise.all([
      tenant.resources(subject, permission, type),
      tenant.subjects(resource, permission),
    ]);
    expect(resources.map((it) => lineOf({ subject, permission, resource: it })).sort()).toEqual(
      holding.flatMap((it) => (it.subject === subject ? lineOf(it) : [])).sort(),
    );
    // Other tests appoint system admins of their own meanwhile.
    const known = subjects.filter((it) => !it.startsWith('system_admin:') || SUBJECTS.includes(it));
    expect(known.map((it) => lineOf({ subject: it, permission, resource })).sort()).toEqual(
      holding.flatMap((it) => (it.resource === resource ? lineOf(it) : [])).sort(),
    );
  }
}

describe('after a random history', () => {
  it(
    'lookups equal checks, and nobody holds anything on what does not exist',
    () =>
      fc.assert(
        fc.asyncProperty(longPlans({ length: 400 }), fc.nat(), (plan, dice) =>
          inTenants([newId()], async (tenant) => {
            const { commands, log } = await historyOf(plan, tenant.id);
            await tenant.given(commands.slice(0, -30));
            // Remembered answers have to notice the rest of the history.
            await allowedAmong(tenant, everyCheck(tenant));
            for (const batch of batchesOf(commands.slice(-30), dice)) await tenant.given(batch);

            const allowed = await allowedAmong(tenant, everyCheck(tenant));
            expect(allowed.length).toBeGreaterThan(20);
            expect(linesOf(allowed.filter(({ resource }) => !exists(log, resource)))).toEqual([]);
            await expectLookupsToAgree(tenant, allowed, dice);
          }),
        ),
        onServer(2),
      ),
    PATIENCE_MS,
  );

  it(
    'a tenant answers the same alone as beside others that use the same ids',
    () =>
      fc.assert(
        fc.asyncProperty(longPlans({ length: 300 }), longPlans({ length: 300 }), fc.nat(), async (own, other, dice) => {
          const commandsOf = async (plan: typeof own, { id }: TestTenant) => (await historyOf(plan, id)).commands;
          const answersOf = async (tenant: TestTenant) => {
            const allowed = await allowedAmong(tenant, everyCheck(tenant));
            return { allowed, lines: linesOf(allowed).map((line) => line.replace(tenant.ref, 'tenant:own')) };
          };
          const alone = await inTenants([newId()], async (tenant) => {
            await tenant.given(await commandsOf(own, tenant));
            return answersOf(tenant);
          });

          // A twin, so that no answer is merely remembered. Its id lies between its neighbors' as a prefix.
          const id = newId();
          await inTenants([`${id}a`, id, `${id}aa`], async (twin, deleted, staying) => {
            const replay = async (plan: typeof own, tenant: TestTenant) => {
              for (const batch of batchesOf(await commandsOf(plan, tenant), dice, 150)) await tenant.given(batch);
            };
            await Promise.all([replay(own, twin), replay(other, deleted), replay(other, staying)]);
            await deleted.given(cmd('DeleteTenant'));
            const beside = await answersOf(twin);
            expectSame(beside.lines, alone.lines);
            await expectLookupsToAgree(twin, beside.allowed, dice);
          });
        }),
        onServer(1),
      ),
    PATIENCE_MS,
  );
});
