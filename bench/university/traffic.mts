import { splitRef } from '#libs/shared/kernel';
import { Random } from './random.mjs';

/** What pages ask of each type, the most frequent first. */
const ASKED = {
  course: ['view', 'edit', 'view_assessments'],
  module: ['enter_student_pages', 'enter_teacher_pages', 'view_stats'],
  module_student: ['view_student_data'],
  folder: ['view', 'change'],
  tutorial: ['view', 'change'],
  lesson: ['view', 'track_progress'],
  section: ['view'],
  evaluation: ['view', 'edit'],
  studio_course: ['view_course', 'edit_course_content', 'publish_course_content', 'manage_course_team'],
};

/** The share of checks about a user's own things. With it about half of all checks are allowed. */
const OWN = 0.72;
/** Each write is undone this many writes later, so the university stays as it is. */
const UNDONE_AFTER = 20;

/** An endless, seeded stream of calls. Users and resources are drawn by Zipf's law from all there are. */
export class Traffic {
  #undo = [];

  constructor(university, seed) {
    const ranking = new Random(2);
    this.random = new Random(seed);
    this.things = university.things;
    this.users = ranking.shuffled([...university.concerns.keys()]);
    this.concerns = new Map([...university.concerns].map(([user, own]) => [user, ranking.shuffled(own)]));
    this.resources = ranking.shuffled(
      Object.keys(ASKED).flatMap((type) => university.things[type].map((id) => `${type}:${id}`)),
    );
  }

  check() {
    const { random } = this;
    const user = random.zipf(this.users);
    const own = this.concerns.get(user);
    const resource = random.zipf(own.length > 0 && random.chance(OWN) ? own : this.resources);
    return { subject: `user:${user}`, permission: random.zipf(ASKED[splitRef(resource).type]), resource };
  }

  /** A grant or a status change, or the end of an earlier one. */
  command() {
    if (this.#undo.length >= UNDONE_AFTER) return this.#undo.shift();
    const [forth, back, fields, fieldsBack] = this.#change();
    this.#undo.push({ type: back, ...fields, ...fieldsBack });
    return { type: forth, ...fields };
  }

  /** Checks, of which every hundredth is a write instead. */
  mix(count) {
    return Array.from({ length: count }, (_, at) => (at % 100 === 50 ? { command: this.command() } : this.check()));
  }

  #change() {
    const { random, things } = this;
    const user = random.zipf(this.users);
    const any = (type) => random.pick(things[type]);
    const to = `user:${user}`;
    const participant = () => [
      'AssignCourseRole',
      'UnassignCourseRole',
      { course: any('course'), role: 'participant', to },
    ];
    const status = (type, fields, forth, back) => [type, type, { ...fields, status: forth }, { status: back }];
    return random.pick([
      participant,
      participant,
      () => ['EnrollStudent', 'UnenrollStudent', { module: any('module'), user }],
      () => ['EnrollInTutorial', 'UnenrollFromTutorial', { tutorial: any('tutorial'), user }],
      () => ['AddFolderAdmin', 'RemoveFolderAdmin', { folder: any('folder'), to }],
      () => ['AssignTag', 'UnassignTag', { tag: any('tag'), user, as: 'student' }],
      () => ['AddTeamMember', 'RemoveTeamMember', { team: any('team'), user }],
      () => status('ChangeCourseStatus', { course: any('course') }, 'review', 'published'),
      () => status('ChangeTutorialStatus', { tutorial: any('tutorial') }, 'in_review', 'approved'),
    ])();
  }
}
