import { splitRef } from '#libs/kernel';
import { cmd, TestTenant } from '../../support/tenant.js';
import { allowedAmong, type Check, checksOn, expectSame, linesOf } from './answers.js';
import { MATRICES } from './matrices/index.js';
import type { Matrix } from './matrices/matrix.js';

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

  it('grants none of it to deactivated users, and all of it after reactivation', async () => {
    // One resource is enough for each way of holding a permission.
    const ways = granted.filter(({ subject }) => subject.startsWith('user:'));
    const sample = [
      ...new Map(ways.map((it) => [`${it.subject} ${it.permission} ${splitRef(it.resource).type}`, it])).values(),
    ];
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
