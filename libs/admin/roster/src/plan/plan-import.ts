import { refused, splitRef } from '#libs/shared/kernel';
import type { Findings } from '../findings.js';
import type { Roster } from '../roster.js';
import { planBaseRoles } from './base-roles.js';
import { isHomeroom, planClasses } from './classes.js';
import type { Coverage } from './coverage.js';
import { type EnrollmentCounts, readEnrollments } from './enrollments.js';
import { type Grant, isTeaching, partsOf } from './grants.js';
import type { BaseRole, Holdings } from './holdings.js';
import { Plan } from './plan.js';
import { CLASS_TYPES, type ClassType, type Planning } from './planning.js';
import { rankOf, readPositions } from './positions.js';
import { Register } from './register.js';
import { planUnits } from './units.js';
import { planUsers } from './users.js';

/** How much of what earlier imports gave is lost. */
export interface Share {
  lost: number;
  of: number;
}

export interface Outcome {
  readonly plan: Plan;
  readonly classesAs: ClassType;
  readonly enrollments: EnrollmentCounts;
  /** A deactivated user's grants count as lost. */
  readonly grants: Share;
  readonly users: Share;
  /** Grants that the roster no longer lists, kept because a skipped row may have been theirs. */
  readonly shielded: number;
}

/** Once a source has made classes, it goes on with the same type unless told otherwise. */
function classTypeOf(roster: Roster, holdings: Holdings, asked: ClassType | undefined): ClassType {
  const used = new Set([...holdings.usedByUs].map((it) => splitRef(it).type));
  const hasCourses = [...holdings.courses.values()].some(({ ours, status }) => ours && status !== 'trash');
  const hasModules = [...holdings.modules.values()].some(({ ours }) => ours);
  const earlier = CLASS_TYPES.find((type) => used.has(type)) ?? (hasCourses ? 'course' : hasModules ? 'module' : asked);
  if (asked && asked !== earlier && (roster.classes.mode !== 'bulk' || roster.enrollments.mode !== 'bulk')) {
    throw refused(`earlier imports made ${earlier}s; changing that needs classes and enrollments in bulk`);
  }
  return asked ?? earlier ?? 'course';
}

function verdictOn(
  planning: Planning,
  grant: Grant,
  coverage: { memberships: Coverage; enrollments: Coverage },
  baseRoles: ReadonlyMap<string, BaseRole>,
): ReturnType<Coverage['verdictOn']> {
  const { kind, on, place, user } = partsOf(grant);
  const places = on === 'unit' ? planning.orgs : planning.classes;
  if (planning.users.isGone(user) || places.isGone(place)) return 'withdrawn';
  if ((on === 'tag' && !isHomeroom(planning, place)) || (isTeaching(kind) && !baseRoles.has(user))) return 'withdrawn';
  const verdict = (on === 'unit' ? coverage.memberships : coverage.enrollments).verdictOn(place, user);
  return verdict === 'unmentioned' && planning.users.standingOf(user) === 'doubtful' ? 'shielded' : verdict;
}

/** Works out, without writing anything, what would bring a tenant into line with a roster. */
export function planImport(roster: Roster, holdings: Holdings, findings: Findings, asked?: ClassType): Outcome {
  const classesAs = classTypeOf(roster, holdings, asked);
  const isClass = (id: string): boolean => {
    const course = holdings.courses.get(id);
    return classesAs === 'module' ? holdings.modules.has(id) : !!course && !(course.ours && course.status === 'trash');
  };
  const planning: Planning = {
    roster,
    holdings,
    classesAs,
    findings,
    orgs: new Register(roster.orgs, (id) => holdings.units.has(id)),
    users: new Register(roster.users, (id) => holdings.users.has(id)),
    classes: new Register(
      roster.classes,
      (id) => isClass(id) || (roster.classes.mode === 'bulk' && holdings.hasClass(id)),
    ),
    plan: new Plan(),
    wanted: new Set(),
  };
  const { plan, wanted } = planning;

  planUnits(planning);
  planClasses(planning);
  const leaving = planUsers(planning);
  const positions = readPositions(planning);
  const baseRoles = planBaseRoles(planning, positions);
  const { coverage: enrollments, counts } = readEnrollments(planning, baseRoles);

  const grants = { lost: 0, of: 0 };
  const count = (user: string, lost: boolean): void => {
    if (!holdings.users.get(user)?.active) return;
    grants.of++;
    if (lost || leaving.has(user)) grants.lost++;
  };
  let shielded = 0;
  const coverage = { memberships: positions.coverage, enrollments };
  for (const grant of holdings.ourGrants) {
    const verdict = wanted.has(grant) ? undefined : verdictOn(planning, grant, coverage, baseRoles);
    if (verdict === 'withdrawn') plan.addGrant('revoke', grant);
    if (verdict === 'shielded') shielded++;
    count(partsOf(grant).user, verdict === 'withdrawn');
  }
  for (const [user, { ours, role }] of holdings.baseRoles) {
    if (ours && role !== 'student') count(user, rankOf(baseRoles.get(user) ?? 'student') < rankOf(role));
  }
  for (const grant of wanted) {
    if (!holdings.ourGrants.has(grant) && !holdings.otherGrants.has(grant)) plan.addGrant('grant', grant);
  }

  const imported = [...holdings.users].filter(([, { ours, active }]) => ours && active);
  const users = { lost: imported.filter(([user]) => leaving.has(user)).length, of: imported.length };
  return { plan, classesAs, enrollments: counts, grants, users, shielded };
}

/** A run that takes this much away is more often a broken export than a real change. */
export function needsForce({ grants, users }: Pick<Outcome, 'grants' | 'users'>): boolean {
  return [grants, users].some(({ lost, of }) => lost * 5 > of);
}
