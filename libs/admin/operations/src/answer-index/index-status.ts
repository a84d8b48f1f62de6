import type { TenantIndexStatus } from '#libs/infra/contract';
import type { Coverage } from '#libs/store/answer-index';

export function statusOf({ tenant, followed, projected, permissions }: Coverage): TenantIndexStatus {
  return {
    tenant,
    followed,
    projected,
    permissions: permissions.map(({ type, permission, wanted, unstarted, current, due, unlisted }) => {
      const state = !wanted ? 'noted' : unstarted || due > 0 ? 'building' : 'current';
      return { type, permission, state, current, due, unlisted };
    }),
  };
}
