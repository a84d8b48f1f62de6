import type { Role } from '../roster.js';
import { Coverage } from './coverage.js';
import { grantOf } from './grants.js';
import { BASE_ROLES, type BaseRole } from './holdings.js';
import type { Planning } from './planning.js';

const BASE_ROLE_OF: Record<Role, BaseRole> = {
  student: 'student',
  other: 'student',
  teacher: 'teacher',
  principal: 'teacher',
  administrator: 'admin',
};

/** What a roster says of the users' places in orgs. */
export interface Positions {
  readonly coverage: Coverage;
  /** The highest base role that each user is given. */
  readonly given: ReadonlyMap<string, BaseRole>;
  /** Whether the roster takes a base role away, unless it gives it. */
  withdraws(user: string, role: BaseRole): boolean;
}

export const rankOf = (role: BaseRole): number => BASE_ROLES.indexOf(role);

/** 1.1: each user's row has their one role and all their orgs. */
function fromUsers({ orgs, users, findings, wanted }: Planning): Positions {
  const coverage = new Coverage(false, orgs, users);
  const given = new Map<string, BaseRole>();
  for (const { id: user, line, role, orgs: named } of users.rows.values()) {
    if (!named) continue;
    coverage.restate(user);
    if (role) given.set(user, BASE_ROLE_OF[role]);
    else coverage.doubt({ user });
    for (const place of named) {
      const fault = orgs.faultOf('orgSourcedIds', place);
      if (!fault) wanted.add(grantOf('member', place, user));
      else {
        findings.warnings.add(users.file, line, `${fault}, so the user does not join that unit`);
        coverage.doubt({ user, place });
      }
    }
  }
  return { coverage, given, withdraws: (user) => given.has(user) };
}

/** 1.2: a row of roles.csv for each role in each org. */
function fromRoles({ roster: { roles }, orgs, users, findings, wanted }: Planning): Positions {
  const bulk = roles.mode === 'bulk';
  const coverage = new Coverage(bulk, orgs, users);
  const given = new Map<string, BaseRole>();
  const ended = new Set<string>();
  for (const { user, place, role, deleted, timing } of coverage.sift(roles, 'orgSourcedId', findings)) {
    const base = BASE_ROLE_OF[role];
    if (deleted || timing === 'ended') ended.add(`${base}\t${user}`);
    else if (timing === 'current') {
      wanted.add(grantOf('member', place, user));
      if (rankOf(base) >= rankOf(given.get(user) ?? 'student')) given.set(user, base);
    }
  }
  return {
    coverage,
    given,
    withdraws: (user, role) => (bulk || ended.has(`${role}\t${user}`)) && !coverage.doubts(user),
  };
}

/** Asks for unit memberships, and gathers base roles. */
export function readPositions(planning: Planning): Positions {
  return planning.roster.roles.mode === 'absent' ? fromUsers(planning) : fromRoles(planning);
}
