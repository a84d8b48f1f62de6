import type { BatchCheckItem, CommandJson } from '#libs/infra/contract';
import { splitRef } from '#libs/shared/kernel';
import { Random } from './random.mjs';
import type { University } from './university.mjs';

export type Call = BatchCheckItem | { command: CommandJson };

/** A write, and the one that takes it back. */
type Change = [change: CommandJson, undo: CommandJson];

/** What pages ask of each type, the most frequent first. */
const ASKED: Record<string, string[]> = {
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
  private readonly random: Random;
  private readonly ids: University['ids'];
  // In each of these lists, the earlier an item stands, the more often it is drawn.
  private readonly users: string[];
  private readonly resources: string[];
  private readonly relatedResources: Map<string, string[]>;
  readonly #undo: CommandJson[] = [];

  constructor(university: University, seed: number) {
    const ranking = new Random(2);
    this.random = new Random(seed);
    this.ids = university.ids;
    this.users = ranking.shuffled([...university.relatedResources.keys()]);
    this.relatedResources = new Map(
      [...university.relatedResources].map(([user, own]) => [user, ranking.shuffled(own)]),
    );
    this.resources = ranking.shuffled(
      Object.keys(ASKED).flatMap((type) => university.ids[type]!.map((id) => `${type}:${id}`)),
    );
  }

  check(): BatchCheckItem {
    const { random } = this;
    const user = random.zipf(this.users);
    const own = this.relatedResources.get(user)!;
    const resource = random.zipf(own.length > 0 && random.chance(OWN) ? own : this.resources);
    return { subject: `user:${user}`, permission: random.zipf(ASKED[splitRef(resource).type]!), resource };
  }

  /** A grant or a status change, or the end of an earlier one. */
  command(): CommandJson {
    if (this.#undo.length >= UNDONE_AFTER) return this.#undo.shift()!;
    const [change, undo] = this.#change();
    this.#undo.push(undo);
    return change;
  }

  /** Checks, of which every hundredth is a write instead. */
  mix(count: number): Call[] {
    return Array.from({ length: count }, (_, at) => (at % 100 === 50 ? { command: this.command() } : this.check()));
  }

  #change(): Change {
    const { random, ids } = this;
    const user = random.zipf(this.users);
    const one = (type: string): string => random.pick(ids[type]!);
    const to = `user:${user}`;
    const grant = (type: string, undoType: string, fields: object): Change => [
      { type, ...fields },
      { type: undoType, ...fields },
    ];
    const status = (type: string, fields: object, changed: string, usual: string): Change => [
      { type, ...fields, status: changed },
      { type, ...fields, status: usual },
    ];
    const participant = (): Change =>
      grant('AssignCourseRole', 'UnassignCourseRole', { course: one('course'), role: 'participant', to });
    return random.pick([
      participant,
      participant,
      () => grant('EnrollStudent', 'UnenrollStudent', { module: one('module'), user }),
      () => grant('EnrollInTutorial', 'UnenrollFromTutorial', { tutorial: one('tutorial'), user }),
      () => grant('AddFolderAdmin', 'RemoveFolderAdmin', { folder: one('folder'), to }),
      () => grant('AssignTag', 'UnassignTag', { tag: one('tag'), user, as: 'student' }),
      () => grant('AddTeamMember', 'RemoveTeamMember', { team: one('team'), user }),
      () => status('ChangeCourseStatus', { course: one('course') }, 'review', 'published'),
      () => status('ChangeTutorialStatus', { tutorial: one('tutorial') }, 'in_review', 'approved'),
    ])();
  }
}
