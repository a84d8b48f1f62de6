import type { BatchCheckItem, CommandJson } from '#libs/infra/contract';
import { Random } from '../university/random.mjs';
import type { Call } from '../university/traffic.mjs';
import type { AskedType, Campus } from './campus.mjs';

/** A write, and the one that takes it back. */
type Change = [change: CommandJson, undo: CommandJson];

/** What pages ask, and how often in a hundred checks. */
const QUESTIONS: [type: AskedType, permission: string, share: number][] = [
  ['course', 'view', 34],
  ['course', 'edit', 4],
  ['course', 'view_assessments', 2],
  ['module', 'enter_student_pages', 17],
  ['module', 'enter_teacher_pages', 3],
  ['tutorial', 'view', 10],
  ['lesson', 'view', 8],
  ['lesson', 'track_progress', 2],
  ['section', 'view', 20],
];
type Question = { type: AskedType; permission: string };
const HUNDRED_QUESTIONS = QUESTIONS.flatMap(([type, permission, share]) =>
  Array.from({ length: share }, () => ({ type, permission })),
);

/** The share of checks about something that is meant for the user, if anything of the type is. */
const OWN = 0.8;
/** Each write is undone this many writes later. */
const UNDONE_AFTER = 20;

const grant = (type: string, undoType: string, fields: object): Change => [
  { type, ...fields },
  { type: undoType, ...fields },
];

/** An endless, seeded stream of calls. Nobody and nothing is a favourite: every draw is uniform. */
export class CampusTraffic {
  readonly #campus: Campus;
  readonly #random: Random;
  readonly #undo: CommandJson[] = [];

  constructor(campus: Campus, seed: number) {
    this.#campus = campus;
    this.#random = new Random(seed);
  }

  check({ type, permission }: Question = this.#random.pick(HUNDRED_QUESTIONS)): BatchCheckItem {
    const random = this.#random;
    const { user, own, shared } = random.pick(this.#campus.members);
    const theirs = [own, ...shared].flatMap((ids) => ids[type]);
    const id = random.pick(theirs.length > 0 && random.chance(OWN) ? theirs : this.#campus.ids[type]);
    return { subject: `user:${user}`, permission, resource: `${type}:${id}` };
  }

  /** Checks, of all kinds or of one, of which every hundredth is a write instead. */
  mix(count: number, question?: Question): Call[] {
    return Array.from({ length: count }, (_, at) =>
      at % 100 === 50 ? { command: this.command() } : this.check(question),
    );
  }

  /** A change of any kind, or the end of an earlier one. */
  command(): CommandJson {
    return this.#next([
      this.#participant,
      this.#participant,
      this.#participant,
      this.#courseStatus,
      this.#moduleEnrollment,
      this.#moduleEnrollment,
      this.#tutorialEnrollment,
      this.#tutorialStatus,
      this.#unitMembership,
      this.#activity,
    ]);
  }

  /** The same, but always about a course. */
  courseCommand(): CommandJson {
    return this.#next([this.#participant, this.#courseStatus]);
  }

  /** The commands that leave the campus as it was loaded. */
  undoAll(): CommandJson[] {
    return this.#undo.splice(0);
  }

  #next(kinds: (() => Change)[]): CommandJson {
    if (this.#undo.length >= UNDONE_AFTER) return this.#undo.shift()!;
    const [change, undo] = this.#random.pick(kinds)();
    this.#undo.push(undo);
    return change;
  }

  /** A user, and something that they have no part in yet. */
  #newcomer(type: AskedType): { user: string; id: string } {
    for (;;) {
      const [{ user, own }, id] = [this.#random.pick(this.#campus.members), this.#random.pick(this.#campus.ids[type])];
      if (!own[type].includes(id)) return { user, id };
    }
  }

  #status(command: string, type: AskedType, [usual, other]: [string, string]): Change {
    const id = this.#random.pick(this.#campus.ids[type]);
    const status = this.#campus.statuses.get(id);
    return [
      { type: command, [type]: id, status: status === usual ? other : usual },
      { type: command, [type]: id, status },
    ];
  }

  readonly #courseStatus = (): Change => this.#status('ChangeCourseStatus', 'course', ['published', 'review']);

  readonly #tutorialStatus = (): Change => this.#status('ChangeTutorialStatus', 'tutorial', ['approved', 'in_review']);

  readonly #participant = (): Change => {
    const { user, id } = this.#newcomer('course');
    return grant('AssignCourseRole', 'UnassignCourseRole', { course: id, role: 'participant', to: `user:${user}` });
  };

  readonly #moduleEnrollment = (): Change => {
    const { user, id } = this.#newcomer('module');
    return grant('EnrollStudent', 'UnenrollStudent', { module: id, user });
  };

  readonly #tutorialEnrollment = (): Change => {
    const { user, id } = this.#newcomer('tutorial');
    return grant('EnrollInTutorial', 'UnenrollFromTutorial', { tutorial: id, user });
  };

  readonly #unitMembership = (): Change => {
    const { user, department } = this.#random.pick(this.#campus.members);
    return grant('RemoveUnitMember', 'AddUnitMember', { unit: department, user });
  };

  readonly #activity = (): Change => {
    const { user, deactivated } = this.#random.pick(this.#campus.members);
    return deactivated
      ? grant('ReactivateUser', 'DeactivateUser', { user })
      : grant('DeactivateUser', 'ReactivateUser', { user });
  };
}
