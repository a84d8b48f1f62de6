import type { PresentFact } from '#libs/infra/contract';
import { entry, isImportSource, ref, splitRef } from '#libs/shared/kernel';
import type { Period } from '../roster.js';
import { type Claim, ClaimsByGrant, UNNAMED } from './claims.js';
import { type Grant, grantOf, isTeaching, type Kind, partsOf } from './grants.js';

export const BASE_ROLES = ['student', 'teacher', 'admin'] as const;
export type BaseRole = (typeof BASE_ROLES)[number];

export const rankOf = (role: BaseRole): number => BASE_ROLES.indexOf(role);

/** `ours` says that an import from this source wrote it last. Only then may an import undo it. */
export interface Owned {
  readonly ours: boolean;
}

type Data = PresentFact['data'];

/** The grant that a fact or a claim is about, if it is of a kind that imports make. */
function grantIn(kind: string | undefined, data: Data): Grant | undefined {
  const { user = '', role = '', unit = '', course = '', module = '', tag = '', to = '' } = data;
  if (kind === 'unit_member') return grantOf('member', unit, user);
  if (kind === 'module_student') return grantOf('student', module, user);
  if (kind === 'module_teacher') return grantOf('teacher', module, user);
  if (kind === 'tag_assignment') return grantOf(data.as === 'tutor' ? 'tutor' : 'tutee', tag, user);
  const isUsersRole = kind === 'course_role' && splitRef(to).type === 'user';
  return isUsersRole ? grantOf(role as Kind, course, splitRef(to).id) : undefined;
}

/** The tenant's users, units, classes and claims before an import. It is built from `ListFacts`, in any order. */
export class TenantState {
  static readonly KINDS = [
    ...['user', 'tenant_role', 'base_role', 'unit', 'unit_member', 'course', 'course_role', 'course_link'],
    ...['module', 'module_student', 'module_teacher', 'tag', 'tag_assignment', 'claim'],
  ];

  readonly users = new Map<string, Owned & { active: boolean }>();
  readonly admins = new Set<string>();
  readonly baseRoles = new Map<string, Owned & { role: BaseRole }>();
  readonly units = new Map<string, Owned & { parent?: string }>();
  readonly courses = new Map<string, Owned & { unit?: string; status: string }>();
  readonly modules = new Map<string, Owned>();
  readonly tags = new Map<string, Owned>();
  /** This source's claims that count now or will. */
  readonly claims = new ClaimsByGrant();
  /** Module teachers to whom others gave a role other than `owner`. Making them owners would replace that role. */
  readonly otherTeacherRoles = new Set<Grant>();
  /** The `type:id`s on which this source has granted something, and those on which others have. */
  readonly usedByUs = new Set<string>();
  readonly usedByOthers = new Set<string>();
  /** Users whom others have made teachers of a module, or tutors. */
  readonly teachingForOthers = new Set<string>();
  /** Users who hold a grant from another roster. */
  readonly inOtherRosters = new Set<string>();

  /** Grants with stored claims that are not in `claims`: those of other sources, and those that are just ending. */
  private readonly claimedOtherwise = new Set<Grant>();
  /** Grants without stored claims, by the source of their last event. That source has the one unnamed claim. */
  private readonly plainGrants = new Map<Grant, string>();
  private readonly periods = new Map<string, Period>();

  private constructor(
    private readonly source: string,
    private readonly now: string,
  ) {}

  static async from(
    facts: AsyncIterable<PresentFact> | Iterable<PresentFact>,
    source: string,
    now: Date,
  ): Promise<TenantState> {
    const state = new TenantState(source, now.toISOString());
    for await (const fact of facts) state.add(fact);
    for (const [grant, owner] of state.plainGrants) state.addClaim(grant, owner, UNNAMED);
    return state;
  }

  hasClass(id: string): boolean {
    return this.courses.has(id) || this.modules.has(id);
  }

  /** Whether the grant has one unnamed claim and no other, as every grant of release 1.0.0 has. */
  isPlain(grant: Grant): boolean {
    return this.plainGrants.has(grant);
  }

  private add({ kind, data, source }: PresentFact): void {
    const ours = source === this.source;
    const { user = '', role = '', unit = '', course = '', module = '', tag = '', status = '' } = data;
    switch (kind) {
      case 'user':
        return void this.users.set(user, { ours, active: data.active === 'true' });
      case 'tenant_role':
        return void (role === 'tenant_admin' && this.admins.add(user));
      case 'base_role':
        return void this.baseRoles.set(user, { ours, role: role as BaseRole });
      case 'unit':
        return void this.units.set(unit, { ours, parent: data.parent });
      case 'course':
        return void this.courses.set(course, { ours, unit: data.unit, status });
      case 'module':
        return void this.modules.set(module, { ours });
      case 'tag':
        return void this.tags.set(tag, { ours });
      default:
        return this.addGrantFact(kind, data, source);
    }
  }

  private addGrantFact(factKind: string, data: Data, source: string): void {
    const kind = factKind === 'claim' ? data.kind : factKind;
    const grant = grantIn(kind, data);
    if (grant === undefined) {
      if (kind === 'course_role' || kind === 'course_link') this.usedByOthers.add(ref('course', data.course ?? ''));
      return;
    }
    if (kind === 'module_teacher' && data.role !== 'owner' && data.pending !== 'true')
      this.otherTeacherRoles.add(grant);
    if (factKind !== 'claim') {
      if (!this.claims.has(grant) && !this.claimedOtherwise.has(grant)) this.plainGrants.set(grant, source);
      return;
    }
    this.plainGrants.delete(grant);
    const { claim: name = '', source: owner = '', startsAt, endsAt } = data;
    const timing = endsAt && endsAt <= this.now ? 'ended' : startsAt && startsAt > this.now ? 'future' : 'current';
    if (owner !== this.source || timing === 'ended') this.claimedOtherwise.add(grant);
    if (timing === 'ended') return;
    // Most claims have one of a few pairs of dates.
    const period = entry(this.periods, `${startsAt} ${endsAt}`, (): Period => ({ timing, startsAt, endsAt }));
    this.addClaim(grant, owner, { name, period });
  }

  private addClaim(grant: Grant, owner: string, claim: Claim): void {
    const { kind, on, place, user } = partsOf(grant);
    const ours = owner === this.source;
    (ours ? this.usedByUs : this.usedByOthers).add(ref(on, place));
    if (ours) return this.claims.add(grant, claim);
    if (isTeaching(kind)) this.teachingForOthers.add(user);
    if (isImportSource(owner)) this.inOtherRosters.add(user);
  }
}
