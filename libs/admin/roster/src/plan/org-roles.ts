import type { Role } from '../roster.js';
import type { ClaimPlanner } from './claim-planner.js';
import { isCurrent, nameWithRole, roleIn, UNNAMED, WantedClaims } from './claims.js';
import { grantOf, partsOf } from './grants.js';
import type { PlanContext } from './plan-context.js';
import { RemovalScope } from './removal-scope.js';
import { BASE_ROLES, type BaseRole, rankOf } from './tenant-state.js';

const BASE_ROLE_OF: Record<Role, BaseRole> = {
  student: 'student',
  other: 'student',
  teacher: 'teacher',
  principal: 'teacher',
  administrator: 'admin',
};

/** What the users' roles in orgs mean for their base roles. */
export interface OrgRoles {
  /** The highest base role that each user's current roles give. */
  readonly given: ReadonlyMap<string, BaseRole>;
  /** Whether a user who has this base role, and is given a lower one or none, is to be demoted. */
  withdraws(user: string, role: BaseRole): boolean;
  /** Whether the user had this base role from a row whose end date has passed. */
  hasEnded(user: string, role: BaseRole): boolean;
}

/** 1.1: each user's row has their one role and all their orgs. */
function fromUsers(context: PlanContext, claims: ClaimPlanner): OrgRoles {
  const { orgs, users, findings } = context;
  const scope = new RemovalScope(context, false, orgs);
  const wanted = new WantedClaims();
  const given = new Map<string, BaseRole>();
  for (const { id: user, line, role, orgs: named } of users.rows.values()) {
    if (!named) continue;
    scope.replaceAllOf(user);
    if (role) given.set(user, BASE_ROLE_OF[role]);
    else scope.shield(user);
    for (const place of named) {
      const fault = orgs.faultOf('orgSourcedIds', place);
      if (!fault) wanted.add(grantOf('member', place, user), UNNAMED);
      else {
        findings.warnings.add(users.file, line, `${fault}, so the user does not join that unit`);
        scope.shield(user, orgs.statusOf(place) === 'unknown' ? undefined : place);
      }
    }
  }
  claims.reconcile(wanted, scope, {});
  return { given, withdraws: (user) => given.has(user), hasEnded: () => false };
}

/**
 * 1.2: roles.csv has a row for each role in each org. A base role is no grant and has no claims. So a row that gives
 * more than `student` records that in a second claim on its membership, and the base role follows from those claims.
 */
function fromRoles(context: PlanContext, claims: ClaimPlanner): OrgRoles {
  const { roster, state, orgs, findings } = context;
  const { roles } = roster;
  const scope = new RemovalScope(context, roles.mode === 'bulk', orgs);
  const wanted = new WantedClaims();
  const given = new Map<string, BaseRole>();
  const give = (user: string, role: BaseRole): void => {
    if (rankOf(role) >= rankOf(given.get(user) ?? 'student')) given.set(user, role);
  };
  const keyOf = (user: string, role: string | undefined): string => `${role}\t${user}`;
  const [ended, removed] = [new Set<string>(), new Set<string>()];

  for (const { row, claim } of scope.usableRows(roles, 'orgSourcedId')) {
    const { user, place, period } = row;
    const role = BASE_ROLE_OF[row.role];
    if (row.deleted) {
      removed.add(keyOf(user, role));
      continue;
    }
    const grant = grantOf('member', place, user);
    wanted.add(grant, claim);
    if (role !== 'student') wanted.add(grant, { name: nameWithRole(claim.name, role), period });
    if (period.timing === 'current') give(user, role);
    if (period.timing === 'ended') ended.add(keyOf(user, role));
    if (role === 'admin' && period.endsAt !== undefined) {
      findings.warnings.add(
        roles.file,
        row.line,
        'base role admin does not end by itself, but at the first import after endDate',
      );
    }
  }

  // An unnamed claim does not say which base role its row gave.
  const withUnnamedClaim = new Set<string>();
  const recorded = new Set<string>();
  let hasNamedClaims = false;
  for (const grant of scope.heldGrants()) {
    for (const claim of state.claims.of(grant)) {
      if (claim.name === '') withUnnamedClaim.add(partsOf(grant).user);
      else hasNamedClaims = true;
      if (roleIn(claim) && isCurrent(claim)) recorded.add(keyOf(partsOf(grant).user, roleIn(claim)));
    }
  }
  claims.reconcile(wanted, scope, {
    onUnlisted(user, claim, kept) {
      const role = BASE_ROLES.find((it) => it === roleIn(claim));
      if (role && isCurrent(claim) && kept) give(user, role);
    },
  });

  const allRecorded = withUnnamedClaim.size === 0 && (hasNamedClaims || roles.mode !== 'absent');
  return {
    given,
    withdraws(user, role) {
      if (allRecorded) return true;
      if (scope.hasFaultyRowFor(user)) return false;
      return roles.mode === 'bulk' || [ended, removed, recorded].some((it) => it.has(keyOf(user, role)));
    },
    // A claim that has ended is no longer listed.
    hasEnded: (user, role) => ended.has(keyOf(user, role)) || (allRecorded && !recorded.has(keyOf(user, role))),
  };
}

/** Plans the unit memberships, and gathers the base roles that come with them. */
export function planMemberships(context: PlanContext, claims: ClaimPlanner): OrgRoles {
  const { roles, users } = context.roster;
  const usersHaveRoles = roles.mode === 'absent' && users.rows.some(({ orgs }) => orgs);
  return usersHaveRoles ? fromUsers(context, claims) : fromRoles(context, claims);
}
