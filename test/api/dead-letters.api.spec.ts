import { tenantPerTest, TestTenant } from '../support/tenant.js';

let tenant: TestTenant;
tenantPerTest((it) => (tenant = it));

test('a tenant without dead letters has nothing to list, redrive or discard', async () => {
  expect(await tenant.call('/v1/dead-letters/list')).toEqual({ deadLetters: [], nextPageToken: '', total: 0 });
  expect(await tenant.call('/v1/dead-letters/redrive', { ids: [1] })).toEqual({
    results: [{ id: 1, outcome: 'missing', reason: '' }],
    visible: true,
  });
  expect(await tenant.call('/v1/dead-letters/discard', { ids: [1] })).toEqual({ ids: [] });
});

test('bad requests about dead letters are refused', async () => {
  const requests = [
    ['list', { pageToken: 'x' }],
    ['list', { pageSize: -1 }],
    ['redrive', { ids: [] }],
    ['discard', { ids: Array(1001).fill(1) }],
  ] as const;
  for (const [verb, request] of requests) {
    expect((await tenant.send(`/v1/dead-letters/${verb}`, request)).error.code).toBe('INVALID_ARGUMENT');
  }
});
