import { administer } from '#libs/policy/directory';
import { type Change, Decides, DomainCommand, Field, id, oneOf, optional } from '#libs/policy/domain';
import { ORGANIZATION_ROLES, OrganizationRole } from './organization.js';

abstract class OrganizationRoleCommand extends DomainCommand {
  @Field(id('user')) user!: string;
  @Field(oneOf(ORGANIZATION_ROLES)) role!: (typeof ORGANIZATION_ROLES)[number];
  @Field(optional(id('unit'))) unit?: string;
}

@Decides('OrganizationRoleAssigned', { by: administer })
export class AssignOrganizationRole extends OrganizationRoleCommand {
  decide(): Change[] {
    return [OrganizationRole.add(this)];
  }
}

@Decides('OrganizationRoleUnassigned', { by: administer })
export class UnassignOrganizationRole extends OrganizationRoleCommand {
  decide(): Change[] {
    return [OrganizationRole.remove(this)];
  }
}
