import { cmd, register } from '../../../support/tenant.js';
import { words } from '../matrices/matrix.js';
import { ADMINS, by, type Cycle, prepare, type Stage, undoable } from './cycle.js';

/** Global permissions by the user who holds them. */
const GRANTS = {
  adder: 'view_folder add_folder add_course add_lesson add_enrollment',
  changer: 'change_folder change_course',
  deleter: 'view_course delete_course delete_lesson delete_enrollment',
  every_folder: 'delete_folder add_folder',
  system_editor: 'change_system_objects',
};
const CAST = [...Object.keys(GRANTS), ...words('superuser folder_admin tutorial_admin team')];

const FOLDER_ADMINS = 'folder_admin every_folder superuser';
const TUTORIAL_ADMINS = `tutorial_admin ${FOLDER_ADMINS}`;
const [folder, tutorial, lesson, section] = ['f', 't', 'l', 's'];

const createSection = [cmd('CreateSection', { section, lesson })];
const createLesson = [cmd('CreateLesson', { lesson, tutorial }), ...createSection];
const createTutorial = [
  cmd('CreateTutorial', { tutorial, folder }),
  cmd('ChangeTutorialStatus', { tutorial, status: 'approved' }),
  cmd('AddTutorialAdmin', { tutorial, to: 'user:tutorial_admin' }),
  ...createLesson,
];
const createFolder = [
  cmd('CreateFolder', { folder }),
  cmd('ChangeFolderStatus', { folder, status: 'approved' }),
  cmd('AddFolderAdmin', { folder, to: 'user:folder_admin' }),
  cmd('AddFolderTeamMember', { folder, to: 'user:team' }),
  ...createTutorial,
];

function creating(actors: string, type: string, fields: object): Cycle {
  const id = { [type.toLowerCase()]: 'x' };
  return [by(actors, `Create${type}`, { ...id, ...fields }), prepare(cmd(`Delete${type}`, id))];
}

const moving = (actors: string, target: string): Cycle => [
  by(actors, 'MoveTutorial', { tutorial, folder: target }),
  prepare(cmd('MoveTutorial', { tutorial, folder })),
];

export const tutorials = (): Stage => ({
  cast: CAST,
  given: [
    register(...CAST, 'ada'),
    cmd('AssignTenantRole', { user: 'superuser', role: 'superuser' }),
    Object.entries(GRANTS).flatMap(([user, held]) =>
      words(held).map((permission) => cmd('GrantTutorialPermission', { permission, to: `user:${user}` })),
    ),
    cmd('CreateUnit', { unit: 'u' }),
    createFolder,
    ['shared', 'foreign'].map((id) => cmd('CreateFolder', { folder: id })),
    ['folder_admin', 'tutorial_admin'].map((user) => cmd('AddFolderAdmin', { folder: 'shared', to: `user:${user}` })),
    cmd('CreateFolder', { folder: 'system', system: true }),
  ],
  cycles: [
    undoable(`${ADMINS} superuser`, 'GrantTutorialPermission', { permission: 'view_course', to: 'user:ada' }),
    creating('adder every_folder superuser', 'Folder', { system: false }),
    creating('superuser', 'Folder', { system: true }),
    creating(`adder ${FOLDER_ADMINS}`, 'Tutorial', { folder }),
    creating('superuser', 'Tutorial', { folder, system: true }),
    creating('system_editor superuser', 'Tutorial', { folder: 'system' }),
    creating(`adder ${TUTORIAL_ADMINS}`, 'Lesson', { tutorial, parent: lesson }),
    creating(`changer ${TUTORIAL_ADMINS}`, 'Section', { lesson }),

    moving(FOLDER_ADMINS, 'shared'),
    moving('every_folder superuser', 'foreign'),
    moving('superuser', 'system'),
    [
      prepare(cmd('CreateTutorial', { tutorial: 'x', folder, system: true })),
      by('superuser', 'MoveTutorial', { tutorial: 'x', folder: 'shared' }),
      by('system_editor superuser', 'DeleteTutorial', { tutorial: 'x' }),
    ],

    [by(`deleter ${TUTORIAL_ADMINS}`, 'DeleteSection', { section }), prepare(createSection)],
    [by(`deleter ${TUTORIAL_ADMINS}`, 'DeleteLesson', { lesson }), prepare(createLesson)],
    [by(`deleter ${TUTORIAL_ADMINS}`, 'DeleteTutorial', { tutorial }), prepare(createTutorial)],
    [by(FOLDER_ADMINS, 'DeleteFolder', { folder }), prepare(createFolder)],
    [
      prepare(cmd('CreateTutorial', { tutorial: 'x', folder, system: true })),
      by('superuser', 'DeleteFolder', { folder }),
      prepare(createFolder),
    ],

    ['draft', 'approved'].map((status) => by(`changer ${FOLDER_ADMINS}`, 'ChangeFolderStatus', { folder, status })),
    [
      by(`changer ${TUTORIAL_ADMINS}`, 'ChangeTutorialStatus', { tutorial, status: 'archived' }),
      by(TUTORIAL_ADMINS, 'ChangeTutorialStatus', { tutorial, status: 'approved' }),
    ],
    ['protected', 'normal'].map((visibility) => by(FOLDER_ADMINS, 'SetFolderVisibility', { folder, visibility })),
    ['protected', 'inherit'].map((visibility) =>
      by(TUTORIAL_ADMINS, 'SetTutorialVisibility', { tutorial, visibility }),
    ),
    undoable(FOLDER_ADMINS, 'AddFolderAdmin', { folder, to: 'user:ada' }),
    undoable(FOLDER_ADMINS, 'AddFolderTeamMember', { folder, to: 'user:ada' }),
    undoable(FOLDER_ADMINS, 'AddFolderUnit', { folder, unit: 'u' }),
    undoable(TUTORIAL_ADMINS, 'AddTutorialAdmin', { tutorial, to: 'user:ada' }),

    // Of the enrolled, only members of the folder's team act for themselves.
    ...Object.entries({ changer: '', team: 'team' }).map(([user, self]) => [
      by(`${self} adder ${TUTORIAL_ADMINS}`, 'EnrollInTutorial', { tutorial, user }),
      by(`${self} deleter ${TUTORIAL_ADMINS}`, 'UnenrollFromTutorial', { tutorial, user }),
    ]),
  ],
});
