// The policy's tutorials table, row by row, for one person and one tutorial.
import { those, words } from './matrix.js';

const NOUNS = words('folder course lesson enrollment');
export const ORDINARY = [
  ...NOUNS.flatMap((noun) => words('view add change delete').map((verb) => `${verb}_${noun}`)),
  ...words('view_lessonprogress change_lessonprogress delete_lessonprogress'),
];
export const GLOBAL = [...ORDINARY, 'view_system_objects', 'change_system_objects'];

export interface Folder {
  status: string;
  visibility: string;
  system: boolean;
}

export interface Tutorial extends Folder {
  folder: Folder;
}

/** What someone is: global permissions, and folder_admin, tutorial_admin, team, unit_member, enrolled, superuser. */
export type Traits = string[];

const live = ({ status }: Folder) => status === 'approved' || status === 'expired';
const globals = (is: Traits) => (name: string) => is.includes(name) || is.includes('superuser');
const folderAdmin = (is: Traits) => is.includes('folder_admin') || globals(is)('delete_folder');
const tutorialAdmin = (is: Traits) => is.includes('tutorial_admin') || folderAdmin(is);
const isSystem = (tutorial: Tutorial) => tutorial.system || tutorial.folder.system;
const isNormal = ({ visibility, folder }: Tutorial) =>
  (visibility === 'inherit' ? folder.visibility : visibility) === 'normal';

/** Admins hold every permission of `others`; on a system object the two special permissions decide alone. */
function content(is: Traits, admin: boolean, system: boolean, others: Record<string, boolean>): string[] {
  const G = globals(is);
  if (!system) return admin ? Object.keys(others) : those(others);
  return G('change_system_objects') ? Object.keys(others) : those({ view: G('view_system_objects') });
}

export function onFolder(is: Traits, folder: Folder): string[] {
  const G = globals(is);
  const [normal, archived] = [folder.visibility === 'normal', folder.status === 'archived'];
  const change = G('change_folder') && normal && !archived;
  const view =
    (is.includes('team') && !archived) ||
    (is.includes('unit_member') && live(folder)) ||
    (G('view_folder') && live(folder) && normal) ||
    change;
  const others = { view, change, delete: false, manage_access: false, add_tutorial: G('add_course') && view };
  return content(is, folderAdmin(is), folder.system, others);
}

export function onTutorial(is: Traits, tutorial: Tutorial): string[] {
  const [G, admin, normal, { folder }] = [globals(is), tutorialAdmin(is), isNormal(tutorial), tutorial];
  const change = G('change_course') && normal && tutorial.status !== 'archived' && folder.status !== 'archived';
  const reader =
    words('team unit_member enrolled').some((trait) => is.includes(trait)) ||
    (normal && G('view_course')) ||
    (normal && folder.visibility === 'normal' && G('view_folder'));
  const view = change || (live(tutorial) && live(folder) && reader);
  const held = content(is, admin, isSystem(tutorial), {
    view,
    change,
    delete: G('delete_course') && view,
    add_lesson: G('add_lesson') && view,
    manage_access: false,
  });
  return [
    ...held,
    ...those({
      view_enrollments: admin || G('view_enrollment'),
      add_enrollment: admin || (G('add_enrollment') && normal),
      enroll_self: is.includes('team') && held.includes('view'),
    }),
  ];
}

export function onSection(is: Traits, tutorial: Tutorial): string[] {
  const [G, normal, above] = [globals(is), isNormal(tutorial), onTutorial(is, tutorial)];
  const view = above.includes('view') || (G('view_lesson') && normal && live(tutorial) && live(tutorial.folder));
  return content(is, tutorialAdmin(is), isSystem(tutorial), {
    view,
    change: above.includes('change') || (G('change_lesson') && view && normal),
    delete: G('delete_lesson') && view,
  });
}

export function onLesson(is: Traits, tutorial: Tutorial): string[] {
  const held = onSection(is, tutorial);
  return [...held, ...those({ track_progress: held.includes('view') && !is.includes('superuser') })];
}

export function onEnrollment(is: Traits, own: boolean): string[] {
  const G = globals(is);
  const ownInTeam = own && is.includes('team');
  return content(is, tutorialAdmin(is), false, {
    view: own || G('view_enrollment'),
    view_progress: own || G('view_lessonprogress'),
    change: G('change_enrollment') || ownInTeam,
    delete: G('delete_enrollment') || ownInTeam,
    change_progress: G('change_lessonprogress'),
    delete_progress: G('delete_lessonprogress'),
  });
}
