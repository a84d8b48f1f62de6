import { cmd, register } from '../../../support/tenant.js';
import { type Cell, chain, type Matrices, type Matrix, OUTSIDERS, subjectOf, words } from './matrix.js';
import * as rules from './tutorial-rules.js';

/** Gives every `with view` permission something to combine with. */
const WITH_VIEW = 'add_course+delete_course+add_lesson+change_lesson+delete_lesson';

/** Each person's id is their traits, joined by `+`. */
const PEOPLE = [
  ...words('folder_admin tutorial_admin team unit_member enrolled superuser team+enrolled team+view_system_objects'),
  ...words('view_folder change_folder delete_folder view_course change_course view_lesson'),
  ...words('view_system_objects change_system_objects'),
  ...words('add_folder+view_enrollment+change_lessonprogress add_enrollment+change_enrollment+delete_lessonprogress'),
  `${WITH_VIEW}+delete_enrollment+view_lessonprogress`,
  ...words('team+add_course+delete_lesson unit_member+add_lesson+change_lesson enrolled+delete_course'),
  `view_lesson+change_folder+${WITH_VIEW}`,
  `change_course+view_folder+view_system_objects+${WITH_VIEW}`,
];

const BUILT_IN_GROUPS: Record<string, string[]> = {
  tutorials_admin: rules.ORDINARY,
  tutorials_users: words('view_folder view_course view_lesson'),
};

const traitsOf = (name: string) => BUILT_IN_GROUPS[name] ?? name.split('+');

/** From words such as `approved protected system`. */
function stateOf(text: string, usual: string): rules.Folder {
  const [status = '', ...rest] = words(text);
  return { status, visibility: rest.find((it) => it !== 'system') ?? usual, system: rest.includes('system') };
}

/** `folders` lists the tutorials in each folder. `levels` is the depth of the unit tree and of the lessons. */
function world(folders: Record<string, string[]>, people: string[], levels = 2): Matrix {
  const having = (trait: string) => people.filter((name) => name.split('+').includes(trait));
  const given: Matrix['given'] = [
    register(...people),
    chain('u', levels, (unit, parent) => cmd('CreateUnit', { unit, parent })),
    having('unit_member').map((user) => cmd('AddUnitMember', { unit: `u${levels}`, user })),
    cmd('CreateTeam', { team: 'staff' }),
    having('team').map((user) => cmd('AddTeamMember', { team: 'staff', user })),
    having('superuser').map((user) => cmd('AssignTenantRole', { user, role: 'superuser' })),
    Object.keys(BUILT_IN_GROUPS).flatMap((group) =>
      having(group).map((user) => cmd('AddGroupMember', { group, user })),
    ),
    rules.GLOBAL.flatMap((permission) =>
      having(permission).map((user) => cmd('GrantTutorialPermission', { permission, to: `user:${user}` })),
    ),
  ];
  const cells: Cell[] = [];
  const expect = (resource: string, expired: boolean, held: (is: rules.Traits, name: string) => string[]) => {
    for (const name of [...people, 'admin', ...(resource.endsWith('approved') ? OUTSIDERS : [])]) {
      const holds = held(traitsOf(name), name);
      cells.push({ subject: subjectOf(name), resource, holds, warnings: expired ? ['expired'] : [] });
    }
  };

  for (const [folder, tutorials] of Object.entries(folders)) {
    const outer = stateOf(folder, 'normal');
    given.push(
      cmd('CreateFolder', { folder, visibility: outer.visibility, system: outer.system }),
      cmd('ChangeFolderStatus', { folder, status: outer.status }),
      having('folder_admin').map((user) => cmd('AddFolderAdmin', { folder, to: `user:${user}` })),
      cmd('AddFolderTeamMember', { folder, to: 'team:staff' }),
      cmd('AddFolderUnit', { folder, unit: 'u1' }),
    );
    expect(`folder:${folder}`, outer.status === 'expired', (is) => rules.onFolder(is, outer));

    for (const text of tutorials) {
      const inner = { ...stateOf(text, 'inherit'), folder: outer };
      const tutorial = `${text} in ${folder}`;
      const lesson = `${tutorial} ${levels}`;
      const expired = [outer.status, inner.status].includes('expired');
      given.push(
        cmd('CreateTutorial', { tutorial, folder, visibility: inner.visibility, system: inner.system }),
        cmd('ChangeTutorialStatus', { tutorial, status: inner.status }),
        having('tutorial_admin').map((user) => cmd('AddTutorialAdmin', { tutorial, to: `user:${user}` })),
        having('enrolled').map((user) => cmd('EnrollInTutorial', { tutorial, user })),
        chain(`${tutorial} `, levels, (id, parent) => cmd('CreateLesson', { lesson: id, tutorial, parent })),
      );
      expect(`tutorial:${tutorial}`, expired, (is) => rules.onTutorial(is, inner));
      expect(`lesson:${lesson}`, expired, (is) => rules.onLesson(is, inner));

      // Sections and enrollments add no state of their own, so one tutorial of each folder has them.
      if (text !== tutorials[0]) continue;
      given.push(cmd('CreateSection', { section: tutorial, lesson }));
      expect(`section:${tutorial}`, expired, (is) => rules.onSection(is, inner));
      for (const user of having('enrolled').slice(0, 2)) {
        expect(`enrollment:${tutorial}/${user}`, expired, (is, name) => rules.onEnrollment(is, name === user));
      }
    }
  }
  return { given, cells };
}

export const tutorials: Matrices = {
  statuses: () =>
    world(
      {
        approved: words('approved draft in_review expired archived'),
        expired: ['approved'],
        draft: ['approved'],
        in_review: ['expired'],
        archived: ['approved'],
      },
      PEOPLE,
    ),
  visibility: () =>
    world(
      {
        approved: ['approved protected', 'draft protected'],
        'approved protected': ['approved', 'approved normal', 'draft normal'],
        'draft protected': [],
        'archived protected': [],
      },
      PEOPLE,
    ),
  'system objects': () =>
    world(
      { approved: ['approved system'], 'expired system': ['approved'], 'archived protected system': ['draft'] },
      PEOPLE,
    ),
  'the built-in groups, and 12 lessons under 12 units': () =>
    world(
      { approved: ['approved', 'approved system'], 'draft protected': ['draft'] },
      words('tutorials_admin tutorials_users unit_member enrolled'),
      12,
    ),
};
