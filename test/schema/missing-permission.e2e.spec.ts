import { BUNDLED, edit } from '../support/schema-edits.js';
import { launch } from '../support/server.mjs';
import { cmd, post, register, TestTenant } from '../support/tenant.js';

test('under a schema without manage_tutorial_groups, nobody holds it and admins still manage groups', async () => {
  const server = await launch();
  try {
    const t = await TestTenant.create(server);
    const join = (user: string) => cmd('AddGroupMember', { group: 'tutorials_admin', user });
    await t.given(register('tia', 'ada', 'bo'), join('tia'));
    expect(await t.outcome('user:tia', join('ada'))).toBe('OK');

    const text = edit(BUNDLED, 'tenant', /permission manage_tutorial_groups =.*/, '');
    expect(await post(server, '/v1/schema/apply', { text, acceptWarnings: true })).toMatchObject({ status: 200 });

    expect(await t.outcome('user:tia', join('bo'))).toBe('PERMISSION_DENIED');
    expect(await t.outcome('user:admin', join('bo'))).toBe('OK');
  } finally {
    await server.stop();
  }
});
