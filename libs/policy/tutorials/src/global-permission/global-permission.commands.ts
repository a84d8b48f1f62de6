import { type Change, Decides, DomainCommand, Field, holder, oneOf, onTenant } from '#libs/policy/domain';
import { GLOBAL_PERMISSIONS, GlobalPermission, type GlobalPermissionName } from './global-permission.js';

abstract class GlobalPermissionCommand extends DomainCommand {
  @Field(oneOf(GLOBAL_PERMISSIONS)) permission!: GlobalPermissionName;
  @Field(holder) to!: string;
}

@Decides('TutorialPermissionGranted', { by: onTenant('may_grant_tutorial_permissions') })
export class GrantTutorialPermission extends GlobalPermissionCommand {
  decide(): Change[] {
    return [GlobalPermission.add(this)];
  }
}

@Decides('TutorialPermissionRevoked', { by: onTenant('may_grant_tutorial_permissions') })
export class RevokeTutorialPermission extends GlobalPermissionCommand {
  decide(): Change[] {
    return [GlobalPermission.remove(this)];
  }
}
