import { launch } from '../support/server.mjs';
import { cmd, TestTenant } from '../support/tenant.js';

// On a server of its own, since the others need their first system admin.
it('keeps the last system admin, even if all are dismissed at the same moment', async () => {
  const server = await launch();
  try {
    const platform = new TestTenant('any', server);
    const dismiss = (systemAdmin: string) => platform.outcome(undefined, cmd('DismissSystemAdmin', { systemAdmin }));
    expect(await dismiss('root')).toBe('FAILED_PRECONDITION');
    await platform.given(['ada', 'bo'].map((systemAdmin) => cmd('AppointSystemAdmin', { systemAdmin })));
    expect((await Promise.all(['root', 'ada', 'bo'].map(dismiss))).sort()).toEqual(['FAILED_PRECONDITION', 'OK', 'OK']);
    expect(await platform.subjects('platform:main', 'create_tenant')).toHaveLength(1);
  } finally {
    await server.stop();
  }
});
