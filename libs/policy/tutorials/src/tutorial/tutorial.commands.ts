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
  holdsOn,
  id,
  newId,
  oneOf,
  optional,
} from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';
import { type Status, STATUSES, systemEditorForSystemObjects, TUTORIAL_VISIBILITIES } from '../publication.js';
import { Tutorial, TutorialAdmin } from './tutorial.js';

type Visibility = (typeof TUTORIAL_VISIBILITIES)[number];

const manageAccess = holds('manage_access', 'tutorial');

@Decides('TutorialCreated', {
  by: allOf<CreateTutorial>(holds('add_tutorial', 'folder'), systemEditorForSystemObjects),
})
export class CreateTutorial extends DomainCommand {
  @Field(newId('tutorial')) tutorial!: string;
  @Field(id('folder')) folder!: string;
  @Field(optional(oneOf(TUTORIAL_VISIBILITIES))) visibility?: Visibility;
  @Field(optional(flag)) system?: boolean;

  decide(context: Context): Change[] {
    const { tutorial, folder, visibility = 'inherit', system = false } = this;
    const creator = actingUser(context);
    return [
      Tutorial.create({ tutorial, folder, status: 'draft', visibility, system }),
      ...(creator === undefined ? [] : [TutorialAdmin.add({ tutorial, to: ref('user', creator) })]),
    ];
  }
}

abstract class TutorialCommand extends DomainCommand {
  @Field(id('tutorial')) tutorial!: string;
}

@Decides('TutorialMoved', {
  by: allOf<MoveTutorial>(
    manageAccess,
    holdsOn(
      'manage_access',
      'folder',
      async (command, { state }) => (await state.get(Tutorial, command))?.folder,
      'its present folder',
    ),
    holds('add_tutorial', 'folder'),
  ),
})
export class MoveTutorial extends TutorialCommand {
  @Field(id('folder')) folder!: string;

  async decide({ state }: Context): Promise<Change[]> {
    return [Tutorial.set({ ...(await state.require(Tutorial, this)), ...this }, 'TutorialMoved')];
  }
}

@Decides('TutorialDeleted', { by: holds('delete', 'tutorial') })
export class DeleteTutorial extends TutorialCommand {
  decide(): Change[] {
    return [Tutorial.remove(this)];
  }
}

@Decides('TutorialStatusChanged', {
  by: holds('change', 'tutorial'),
  schedulable: ({ tutorial }: ChangeTutorialStatus) =>
    STATUSES.map((status) => gate(ref('tutorial', tutorial), status)),
})
export class ChangeTutorialStatus extends TutorialCommand {
  @Field(oneOf(STATUSES)) status!: Status;

  async decide({ state }: Context): Promise<Change[]> {
    return [Tutorial.set({ ...(await state.require(Tutorial, this)), ...this }, 'TutorialStatusChanged')];
  }
}

@Decides('TutorialVisibilitySet', { by: manageAccess })
export class SetTutorialVisibility extends TutorialCommand {
  @Field(oneOf(TUTORIAL_VISIBILITIES)) visibility!: Visibility;

  async decide({ state }: Context): Promise<Change[]> {
    return [Tutorial.set({ ...(await state.require(Tutorial, this)), ...this }, 'TutorialVisibilitySet')];
  }
}

abstract class TutorialAdminCommand extends TutorialCommand {
  @Field(holder) to!: string;
}

@Decides('TutorialAdminAdded', { by: manageAccess })
export class AddTutorialAdmin extends TutorialAdminCommand {
  decide(): Change[] {
    return [TutorialAdmin.add(this)];
  }
}

@Decides('TutorialAdminRemoved', { by: manageAccess })
export class RemoveTutorialAdmin extends TutorialAdminCommand {
  decide(): Change[] {
    return [TutorialAdmin.remove(this)];
  }
}
