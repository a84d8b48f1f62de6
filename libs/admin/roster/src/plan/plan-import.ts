import { invalid, refused, splitRef } from '#libs/shared/kernel';
import { Findings } from '../findings.js';
import type { Mode, Roster, RosterFile, RosterRecord } from '../roster.js';
import { planBaseRoles } from './base-roles.js';
import { ClaimPlanner } from './claim-planner.js';
import { isHomeroom, planClasses } from './classes.js';
import { type EnrollmentCounts, readEnrollments } from './enrollments.js';
import { isTeaching } from './grants.js';
import { type LeadingZeros, settleLeadingZeros } from './leading-zeros.js';
import { planMemberships } from './org-roles.js';
import { CLASS_TYPES, type ClassType, type PlanContext } from './plan-context.js';
import { Plan } from './plan.js';
import { RecordIndex } from './record-index.js';
import { rankOf, type TenantState } from './tenant-state.js';
import { planUnits } from './units.js';
import { planUsers } from './users.js';

export interface PlanOptions {
  readonly classesAs?: ClassType;
  readonly leadingZeros?: LeadingZeros;
}

/** Of the grants or users that earlier imports made, how many this one removes. */
export interface LossCount {
  lost: number;
  of: number;
}

export interface Outcome {
  readonly plan: Plan;
  readonly files: readonly { file: string; mode: Mode; rows: number }[];
  readonly classesAs: ClassType;
  readonly enrollments: EnrollmentCounts;
  /** A deactivated user's grants count as lost. Grants that a row's end date has ended do not. */
  readonly grants: LossCount;
  readonly users: LossCount;
  /** Grants that the roster no longer lists, kept because a skipped row may have been theirs. */
  readonly shielded: number;
}

/** Once a source has made classes, it goes on with the same type unless told otherwise. */
function classTypeOf(roster: Roster, state: TenantState, asked: ClassType | undefined): ClassType {
  const used = new Set([...state.usedByUs].map((it) => splitRef(it).type));
  const hasCourses = [...state.courses.values()].some(({ ours, status }) => ours && status !== 'trash');
  const hasModules = [...state.modules.values()].some(({ ours }) => ours);
  const earlier = CLASS_TYPES.find((type) => used.has(type)) ?? (hasCourses ? 'course' : hasModules ? 'module' : asked);
  if (asked && asked !== earlier && (roster.classes.mode !== 'bulk' || roster.enrollments.mode !== 'bulk')) {
    throw refused(`earlier imports made ${earlier}s; changing that needs classes and enrollments in bulk`);
  }
  return asked ?? earlier ?? 'course';
}

function contextOf(roster: Roster, state: TenantState, findings: Findings, classesAs: ClassType): PlanContext {
  const isClass = (id: string): boolean => {
    if (roster.classes.mode === 'bulk') return state.hasClass(id);
    const course = state.courses.get(id);
    return classesAs === 'module' ? state.modules.has(id) : !!course && !(course.ours && course.status === 'trash');
  };
  return {
    roster,
    state,
    classesAs,
    findings,
    orgs: new RecordIndex(roster.orgs, (id) => state.units.has(id)),
    users: new RecordIndex(roster.users, (id) => state.users.has(id)),
    classes: new RecordIndex(roster.classes, isClass),
    plan: new Plan(),
  };
}

function filesOf({ orgs, users, roles, classes, enrollments }: Roster): RosterFile<RosterRecord>[] {
  return [orgs, users, roles, classes, enrollments];
}

function planRoster(written: Roster, state: TenantState, findings: Findings, options: PlanOptions): Outcome {
  const roster = settleLeadingZeros(written, state, findings, options.leadingZeros);
  const context = contextOf(roster, state, findings, classTypeOf(roster, state, options.classesAs));
  planUnits(context);
  planClasses(context);
  const leaving = planUsers(context);
  const claims = new ClaimPlanner(context, leaving);
  const orgRoles = planMemberships(context, claims);
  const baseRoles = planBaseRoles(context, orgRoles);
  const { wanted, scope, counts } = readEnrollments(context, baseRoles);
  claims.reconcile(wanted, scope, {
    isVoid: ({ kind, on, place, user }) =>
      (on === 'tag' && !isHomeroom(context, place)) || (isTeaching(kind) && !baseRoles.has(user)),
  });

  for (const [user, { ours, role }] of state.baseRoles) {
    const demoted = rankOf(baseRoles.get(user) ?? 'student') < rankOf(role);
    if (ours && role !== 'student') claims.count(user, demoted && !orgRoles.hasEnded(user, role));
  }
  const imported = [...state.users].filter(([, { ours, active }]) => ours && active);
  const users = { lost: imported.filter(([user]) => leaving.has(user)).length, of: imported.length };
  const { plan, classesAs } = context;
  const files = filesOf(roster)
    .filter(({ mode }) => mode !== 'absent')
    .map(({ file, mode, rows }) => ({ file, mode, rows: rows.length }));
  return { plan, files, classesAs, enrollments: counts, grants: claims.losses, users, shielded: claims.shielded };
}

function asDeclared<R extends RosterRecord>(table: RosterFile<R>): RosterFile<R> {
  const { file, declared: mode = table.mode } = table;
  return mode === 'absent' ? { file, mode, rows: [], skipped: [] } : { ...table, mode };
}

function describeDispute({ file, mode, declared }: RosterFile<RosterRecord>): string {
  if (declared === 'absent') return `the manifest calls ${file} absent, but it is there`;
  return `the manifest says that ${file} is ${declared}, but its rows are those of a ${mode} file`;
}

/**
 * Works out, without writing anything, what would bring a tenant into line with a roster. If the manifest and the files
 * disagree, it plans for both, and throws unless they give the same access.
 */
export function planImport(roster: Roster, state: TenantState, findings: Findings, options: PlanOptions = {}): Outcome {
  const { orgs, users, roles, classes, enrollments } = roster;
  const disputed = filesOf(roster).filter(({ declared }) => declared !== undefined);
  if (disputed.length === 0) return planRoster(roster, state, findings, options);

  const byManifest: Roster = {
    orgs: asDeclared(orgs),
    users: asDeclared(users),
    roles: asDeclared(roles),
    classes: asDeclared(classes),
    enrollments: asDeclared(enrollments),
  };
  // Of two readings that agree, the bulk one is carried out, because only it replaces the claims of release 1.0.0.
  const [chosen, other] = disputed.some(({ declared }) => declared === 'bulk')
    ? [byManifest, roster]
    : [roster, byManifest];
  const otherDigest = planRoster(other, state, new Findings(), options).plan.digest();
  const outcome = planRoster(chosen, state, findings, options);
  if (outcome.plan.digest() !== otherDigest) {
    throw invalid(
      `${disputed.map(describeDispute).join('; ')}. The two readings give different access, so nothing was changed. Say which is right with --mode manifest or --mode rows, or for all files with --mode bulk or --mode delta`,
    );
  }
  for (const table of disputed) {
    findings.warnings.add(
      table.file,
      undefined,
      `${describeDispute(table)}; this time both give the same access, but a later run may need --mode`,
    );
  }
  return outcome;
}

/** A run that takes this much away is more often a broken export than a real change. */
export function needsForce({ grants, users }: Pick<Outcome, 'grants' | 'users'>): boolean {
  return [grants, users].some(({ lost, of }) => lost * 5 > of);
}
