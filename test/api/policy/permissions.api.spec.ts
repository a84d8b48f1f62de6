import { splitRef } from '#libs/shared/kernel';
import { cmd, TestTenant } from '../../support/tenant.js';
import { allowedAmong, type Check, checksOn, expectSame, lineOf, linesOf } from './answers.js';
import { MATRICES } from './matrices/index.js';
import { GUEST, type Matrix } from './matrices/matrix.js';

const wayOf = ({ permission, resource }: Check) => `${splitRef(resource).type} ${permission}`;
const onePer = <T>(items: T[], keyOf: (item: T) => string) => [...new Map(items.map((it) => [keyOf(it), it])).values()];

describe.each(MATRICES)('$area: $name', ({ build }) => {
  let tenant: TestTenant;
  let matrix: Matrix;
  let granted: (Check & { warnings?: string[] })[];

  beforeAll(async () => {
    tenant = await TestTenant.create();
    matrix = build(tenant.ref);
    granted = matrix.cells.flatMap(({ subject, resource, holds, warnings }) =>
      [...new Set(holds)].map((permission) => ({
        subject,
        permission,
        resource,
        warnings: permission === 'view' ? warnings : [],
      })),
    );
    await tenant.given(...matrix.given);
  });
  afterAll(() => tenant.delete());

  it('grants what the policy says and nothing else', async () => {
    const checks = matrix.cells.flatMap(({ subject, resource }) => checksOn(subject, resource));
    expectSame(linesOf(await allowedAmong(tenant, checks)), linesOf(granted));
  });

  it('finds the same by lookups', async () => {
    const asked = new Set(matrix.cells.map(({ subject, resource }) => `${subject} ${resource}`));
    const inMatrix = ({ subject, resource }: Check) => asked.has(`${subject} ${resource}`);
    const lines = (checks: Check[]) => checks.filter(inMatrix).map((it) => lineOf(it));
    for (const { subject, permission, resource } of onePer(granted, wayOf)) {
      const type = splitRef(resource).type;
      const same = granted.filter((it) => wayOf(it) === wayOf({ subject, permission, resource }));
      const [resources, subjects] = await Promise.all([
        tenant.resources(subject, permission, type),
        tenant.subjects(resource, permission),
      ]);
      expectSame(
        lines(resources.map((it) => ({ subject, permission, resource: it }))),
        lines(same.filter((it) => it.subject === subject)),
      );
      expectSame(
        lines(subjects.map((it) => ({ subject: it === 'guest:*' ? GUEST : it, permission, resource }))),
        lines(same.filter((it) => it.resource === resource)),
      );
    }
  });

  it('grants none of it to deactivated users, and all of it after reactivation', async () => {
    // One resource is enough for each way of holding a permission.
    const ofUsers = granted.filter(({ subject }) => subject.startsWith('user:'));
    const sample = onePer(ofUsers, (it) => `${it.subject} ${wayOf(it)}`);
    const users = [...new Set(sample.map(({ subject }) => splitRef(subject).id))];
    await tenant.given(
      cmd('RegisterUser', { user: 'spare' }),
      cmd('AssignTenantRole', { user: 'spare', role: 'tenant_admin' }),
      users.map((user) => cmd('DeactivateUser', { user })),
    );
    expectSame(linesOf(await allowedAmong(tenant, sample)), []);
    await tenant.given(users.map((user) => cmd('ReactivateUser', { user })));
    expectSame(linesOf(await allowedAmong(tenant, sample)), linesOf(sample));
  });
});
