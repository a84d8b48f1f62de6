import { administer } from '#libs/policy/directory';
import { anyOf, onTenant } from '#libs/policy/domain';

export const baseAdmin = onTenant('enter_admin_pages');
export const anyAdmin = anyOf(baseAdmin, administer);
