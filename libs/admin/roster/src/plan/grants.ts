import { ref } from '#libs/shared/kernel';

/** A command in its JSON form. */
export interface Command {
  readonly type: string;
  readonly [field: string]: string | undefined;
}

interface GrantKind {
  /** The type of the thing that it is held on. */
  readonly on: 'unit' | 'course' | 'module' | 'tag';
  readonly give: string;
  readonly take: string;
  readonly fields: (user: string) => Record<string, string>;
  /** What only the giving command takes. */
  readonly giving?: Record<string, string>;
}

const courseRole = (role: string): GrantKind => ({
  on: 'course',
  give: 'AssignCourseRole',
  take: 'UnassignCourseRole',
  fields: (user) => ({ role, to: ref('user', user) }),
});

const tagSide = (as: string): GrantKind => ({
  on: 'tag',
  give: 'AssignTag',
  take: 'UnassignTag',
  fields: (user) => ({ user, as }),
});

const justUser = (user: string): Record<string, string> => ({ user });

const KINDS = {
  member: { on: 'unit', give: 'AddUnitMember', take: 'RemoveUnitMember', fields: justUser },
  participant: courseRole('participant'),
  coach: courseRole('coach'),
  owner: courseRole('owner'),
  student: { on: 'module', give: 'EnrollStudent', take: 'UnenrollStudent', fields: justUser },
  teacher: {
    on: 'module',
    give: 'AssignTeacherRole',
    take: 'UnassignTeacherRole',
    fields: justUser,
    giving: { role: 'owner' },
  },
  tutee: tagSide('student'),
  tutor: tagSide('tutor'),
} satisfies Record<string, GrantKind>;

export type Kind = keyof typeof KINDS;

/** One user's role on one unit, course, module or tag. It is a string to save memory: a district has a million. */
export type Grant = string;

export function grantOf(kind: Kind, place: string, user: string): Grant {
  return [kind, place, user].join('\t');
}

export function partsOf(grant: Grant): { kind: Kind; on: GrantKind['on']; place: string; user: string } {
  const [kind, place, user] = grant.split('\t') as [Kind, string, string];
  return { kind, on: KINDS[kind].on, place, user };
}

/** Only teachers and admins can hold these, and becoming a student ends them. */
export function isTeaching(kind: Kind): boolean {
  return kind === 'teacher' || kind === 'tutor';
}

export function commandFor(
  action: 'give' | 'take',
  grant: Grant,
  terms: Partial<Record<string, string>> = {},
): Command {
  const { kind, on, place, user } = partsOf(grant);
  const spec: GrantKind = KINDS[kind];
  return { type: spec[action], [on]: place, ...spec.fields(user), ...(action === 'give' && spec.giving), ...terms };
}
