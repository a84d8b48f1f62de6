import { post, sharedServer, TestTenant } from '../support/tenant.js';

test('a bound check key gets the schema in force from the check service, without its helpers', async () => {
  const { secret } = await new TestTenant('schema-readers').call('/v1/keys/create', { scopes: ['check'] });
  const server = sharedServer();
  const { body } = await post({ ...server, url: server.checkUrl ?? server.url, key: secret }, '/v1/schema', {});

  expect(body).toMatchObject({ origin: 'bundled', subjectTypes: ['user', 'guest', 'system_admin'] });
  expect(body.text).toContain('definition course {');
  expect(body.resourceTypes.map(({ name }: { name: string }) => name)).not.toContain('projection');
  expect(body.resourceTypes).toContainEqual({
    name: 'section',
    comment: 'A section of a lesson.',
    permissions: [
      { name: 'view', comment: '', warnings: ['expired'] },
      { name: 'change', comment: '', warnings: [] },
      { name: 'delete', comment: '', warnings: [] },
    ],
  });
});
