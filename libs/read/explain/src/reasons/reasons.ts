import type { Question, Verdict } from '#libs/read/checks';
import { PLATFORM } from '#libs/shared/kernel';
import type { DocComments } from '../words/doc-comments.js';
import { GateFinder } from './gate-finder.js';
import { type Evidence, BudgetExceeded, typeOf } from './evidence.js';
import { allOf, anyOf, type Gate, shutOf } from './gates.js';
import { RoleFinder, type Role } from './role-finder.js';
import { type Path, PathFinder } from './path-finder.js';

const MAX_ROLES = 30;

/** All that was found about a verdict, not yet in words. */
export interface Reasons {
  readonly paths: readonly Path[];
  /** All the gates that are shut. */
  readonly gates: readonly Gate[];
  readonly roles: readonly Role[];
  /** If there is neither a path nor a gate: the relations that the subject has to the resource, which are not enough. */
  readonly insufficient?: readonly string[];
  /** The gates that cause the verdict's warnings. */
  readonly warnings: readonly Gate[];
  /** The schema has no rule that grants the permission to a subject of this type. */
  readonly impossible?: boolean;
  /** The search ran out of budget, so the empty lists do not mean that there are no reasons. */
  readonly abandoned?: boolean;
}

const NOTHING: Reasons = { paths: [], gates: [], roles: [], warnings: [] };

/** A denial of something that does not exist needs no other reason. */
async function findUnknown(evidence: Evidence, resource: string): Promise<Gate[]> {
  const unknown = (kind: Gate['kind'], it: string): Gate[] => [
    { open: false, kind, resource: it, relation: '', needs: [] },
  ];
  const { tenant, subject, subjectType } = evidence;
  const inTenant = typeOf(resource) !== 'platform';
  if (inTenant && !(await evidence.exists(tenant))) return unknown('unknown_tenant', tenant);
  const [subjectKnown, resourceKnown] = await Promise.all([
    subjectType === 'system_admin'
      ? evidence.mentionsSubject(PLATFORM)
      : subjectType === 'guest' || !inTenant || evidence.mentionsSubject(tenant),
    evidence.exists(resource),
  ]);
  return [
    ...(subjectKnown ? [] : unknown('unknown_subject', subject)),
    ...(resourceKnown ? [] : unknown('unknown_resource', resource)),
  ];
}

async function findHeld(evidence: Evidence, resource: string): Promise<string[]> {
  const { shape, subjectType } = evidence;
  const type = typeOf(resource);
  const all = [...(shape.model.definitions.get(type)?.relations.keys() ?? [])];
  const roles = all.filter((name) => shape.admits(type, name, subjectType));
  const held = await Promise.all(roles.map((name) => evidence.holds(resource, name)));
  return roles.filter((_, index) => held[index]);
}

async function whyAllowed(
  evidence: Evidence,
  comments: DocComments,
  question: Question,
  verdict: Verdict,
): Promise<Reasons> {
  const { resource, permission } = question;
  const gateFinder = new GateFinder(evidence, comments);
  const possible = evidence.shape.model.definitions.get(typeOf(resource))?.api.get(permission) ?? [];
  const warned = possible.filter(({ warning }) => verdict.warnings.includes(warning));
  const [paths, ...warnings] = await Promise.all([
    new PathFinder(evidence, gateFinder, comments).to(resource, permission),
    ...warned.map((it) => gateFinder.required(resource, it.permission)),
  ]);
  return { ...NOTHING, paths, warnings: warnings.flat() };
}

async function whyDenied(
  evidence: Evidence,
  comments: DocComments,
  { resource, permission }: Question,
): Promise<Reasons> {
  const unknown = await findUnknown(evidence, resource);
  if (unknown.length > 0) return { ...NOTHING, gates: unknown };
  if (!evidence.shape.canHold(evidence.subjectType, typeOf(resource), permission))
    return { ...NOTHING, impossible: true };
  const gateFinder = new GateFinder(evidence, comments);
  const [paths, { roles, barriers }] = await Promise.all([
    new PathFinder(evidence, gateFinder, comments).to(resource, permission),
    new RoleFinder(evidence, gateFinder, comments).of(resource, permission),
  ]);
  const shut = [...paths.flatMap(({ gates }) => shutOf(gates)), ...barriers];
  // Two paths may need different statuses of one course, and either would do.
  const gates = [...anyOf(shut.filter(({ cause }) => cause)), ...allOf(shut.filter(({ cause }) => !cause))];
  const insufficient = gates.length === 0 ? await findHeld(evidence, resource) : [];
  return { ...NOTHING, paths, gates, insufficient, roles: evidence.some(roles, MAX_ROLES) };
}

/** Looks for the reasons behind a verdict that SpiceDB has already given. */
export async function findReasons(
  evidence: Evidence,
  comments: DocComments,
  question: Question,
  verdict: Verdict,
): Promise<Reasons> {
  try {
    return await (verdict.allowed
      ? whyAllowed(evidence, comments, question, verdict)
      : whyDenied(evidence, comments, question));
  } catch (error) {
    if (error instanceof BudgetExceeded) return { ...NOTHING, abandoned: true };
    throw error;
  }
}
