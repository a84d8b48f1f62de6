import type { Role } from '../roster.js';
import { isHomeroom } from './classes.js';
import { Coverage } from './coverage.js';
import { grantOf, isTeaching, type Kind } from './grants.js';
import type { BaseRole } from './holdings.js';
import type { ClassType, Planning } from './planning.js';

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

/** Asks for the grants that enrollments stand for. */
export function readEnrollments(
  planning: Planning,
  baseRoles: ReadonlyMap<string, BaseRole>,
): { coverage: Coverage; counts: EnrollmentCounts } {
  const { roster, classes, users, classesAs, findings, wanted } = planning;
  const { enrollments } = roster;
  const coverage = new Coverage(enrollments.mode === 'bulk', classes, users);
  const counts = { current: 0, ended: 0, future: 0, deleted: 0, withoutAccess: 0 };
  for (const { line, user, place, role, deleted, timing } of coverage.sift(enrollments, 'classSourcedId', findings)) {
    if (deleted || timing !== 'current') {
      counts[deleted ? 'deleted' : timing]++;
      continue;
    }
    const kinds = [GRANTS[classesAs][role], isHomeroom(planning, place) ? GRANTS.tag[role] : undefined];
    let granted = false;
    for (const kind of kinds.filter((it) => it !== undefined)) {
      if (isTeaching(kind) && !baseRoles.has(user)) {
        const message = `the user's base role is student, so they are not made a ${kind}; SetBaseRole changes that`;
        findings.warnings.add(enrollments.file, line, message);
        continue;
      }
      wanted.add(grantOf(kind, place, user));
      granted = true;
    }
    counts[granted ? 'current' : 'withoutAccess']++;
  }
  return { coverage, counts };
}
