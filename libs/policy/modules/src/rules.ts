import { administer } from '#libs/directory';
import { anyOf, onTenant } from '#libs/domain';

export const baseAdmin = onTenant('enter_admin_pages');
export const anyAdmin = anyOf(baseAdmin, administer);
