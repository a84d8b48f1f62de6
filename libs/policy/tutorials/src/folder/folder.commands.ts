import {
  actingUser,
  allOf,
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  flag,
  gate,
  holder,
  holds,
  id,
  newId,
  oneOf,
  onTenant,
  optional,
} from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';
import {
  FOLDER_VISIBILITIES,
  type Status,
  STATUSES,
  systemEditorForSystemObjects,
  systemEditorIf,
} from '../publication.js';
import { Tutorial } from '../tutorial/tutorial.js';
import { Folder, FolderAdmin, FolderTeamMember, FolderUnit } from './folder.js';

type Visibility = (typeof FOLDER_VISIBILITIES)[number];

const manageAccess = holds('manage_access', 'folder');

@Decides('FolderCreated', { by: allOf<CreateFolder>(onTenant('add_folder'), systemEditorForSystemObjects) })
export class CreateFolder extends DomainCommand {
  @Field(newId('folder')) folder!: string;
  @Field(optional(oneOf(FOLDER_VISIBILITIES))) visibility?: Visibility;
  @Field(optional(flag)) system?: boolean;

  decide(context: Context): Change[] {
    const { folder, visibility = 'normal', system = false } = this;
    const creator = actingUser(context);
    return [
      Folder.create({ folder, status: 'draft', visibility, system }),
      ...(creator === undefined ? [] : [FolderAdmin.add({ folder, to: ref('user', creator) })]),
    ];
  }
}

abstract class FolderCommand extends DomainCommand {
  @Field(id('folder')) folder!: string;
}

@Decides('FolderDeleted', {
  by: allOf<FolderCommand>(
    holds('delete', 'folder'),
    systemEditorIf('the folder holds a system tutorial', async ({ folder }, { state }) =>
      (await state.find(Tutorial, ref('folder', folder))).some(({ system }) => system),
    ),
  ),
})
export class DeleteFolder extends FolderCommand {
  decide(): Change[] {
    return [Folder.remove(this)];
  }
}

@Decides('FolderStatusChanged', {
  by: holds('change', 'folder'),
  schedulable: ({ folder }: ChangeFolderStatus) => STATUSES.map((status) => gate(ref('folder', folder), status)),
})
export class ChangeFolderStatus extends FolderCommand {
  @Field(oneOf(STATUSES)) status!: Status;

  async decide({ state }: Context): Promise<Change[]> {
    return [Folder.set({ ...(await state.require(Folder, this)), ...this }, 'FolderStatusChanged')];
  }
}

@Decides('FolderVisibilitySet', { by: manageAccess })
export class SetFolderVisibility extends FolderCommand {
  @Field(oneOf(FOLDER_VISIBILITIES)) visibility!: Visibility;

  async decide({ state }: Context): Promise<Change[]> {
    return [Folder.set({ ...(await state.require(Folder, this)), ...this }, 'FolderVisibilitySet')];
  }
}

abstract class FolderHolderCommand extends FolderCommand {
  @Field(holder) to!: string;
}

@Decides('FolderAdminAdded', { by: manageAccess })
export class AddFolderAdmin extends FolderHolderCommand {
  decide(): Change[] {
    return [FolderAdmin.add(this)];
  }
}

@Decides('FolderAdminRemoved', { by: manageAccess })
export class RemoveFolderAdmin extends FolderHolderCommand {
  decide(): Change[] {
    return [FolderAdmin.remove(this)];
  }
}

@Decides('FolderTeamMemberAdded', { by: manageAccess })
export class AddFolderTeamMember extends FolderHolderCommand {
  decide(): Change[] {
    return [FolderTeamMember.add(this)];
  }
}

@Decides('FolderTeamMemberRemoved', { by: manageAccess })
export class RemoveFolderTeamMember extends FolderHolderCommand {
  decide(): Change[] {
    return [FolderTeamMember.remove(this)];
  }
}

abstract class FolderUnitCommand extends FolderCommand {
  @Field(id('unit')) unit!: string;
}

@Decides('FolderUnitAdded', { by: manageAccess })
export class AddFolderUnit extends FolderUnitCommand {
  decide(): Change[] {
    return [FolderUnit.add(this)];
  }
}

@Decides('FolderUnitRemoved', { by: manageAccess })
export class RemoveFolderUnit extends FolderUnitCommand {
  decide(): Change[] {
    return [FolderUnit.remove(this)];
  }
}
