import type { Role } from '../roster.js';
import { isHomeroom } from './classes.js';
import { WantedClaims } from './claims.js';
import { RemovalScope } from './removal-scope.js';
import { grantOf, isTeaching, type Kind } from './grants.js';
import type { BaseRole } from './tenant-state.js';
import type { ClassType, PlanContext } from './plan-context.js';

const GRANTS: Record<ClassType | 'tag', Partial<Record<Role, Kind>>> = {
  course: { student: 'participant', teacher: 'coach', administrator: 'owner' },
  module: { student: 'student', teacher: 'teacher', administrator: 'teacher' },
  tag: { student: 'tutee', teacher: 'tutor' },
};

/** The enrollments that were not skipped. */
export interface EnrollmentCounts {
  current: number;
  ended: number;
  future: number;
  deleted: number;
  /** Within their dates, but in a role that is given nothing, such as proctor. */
  withoutAccess: number;
}

/** The claims that the enrollments ask for, and which earlier claims their file may withdraw. */
export function readEnrollments(
  context: PlanContext,
  baseRoles: ReadonlyMap<string, BaseRole>,
): { wanted: WantedClaims; scope: RemovalScope; counts: EnrollmentCounts } {
  const { roster, state, classes, classesAs, findings } = context;
  const { enrollments } = roster;
  const scope = new RemovalScope(context, enrollments.mode === 'bulk', classes);
  const wanted = new WantedClaims();
  const counts = { current: 0, ended: 0, future: 0, deleted: 0, withoutAccess: 0 };
  for (const { row, claim } of scope.usableRows(enrollments, 'classSourcedId')) {
    const { line, user, place, role, period } = row;
    if (row.deleted) {
      counts.deleted++;
      continue;
    }
    const kinds = [GRANTS[classesAs][role], isHomeroom(context, place) ? GRANTS.tag[role] : undefined];
    let granted = false;
    for (const kind of kinds.filter((it) => it !== undefined)) {
      if (isTeaching(kind) && !baseRoles.has(user) && period.timing !== 'ended') {
        const message = `the user's base role is student, so they are not made a ${kind}; SetBaseRole changes that`;
        findings.warnings.add(enrollments.file, line, message);
        continue;
      }
      const grant = grantOf(kind, place, user);
      if (!state.otherTeacherRoles.has(grant)) wanted.add(grant, claim);
      granted = true;
    }
    counts[period.timing !== 'current' || granted ? period.timing : 'withoutAccess']++;
  }
  return { wanted, scope, counts };
}
