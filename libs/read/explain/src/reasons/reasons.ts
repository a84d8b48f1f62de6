import type { Question, Verdict } from '#libs/read/checks';
import { PLATFORM } from '#libs/shared/kernel';
import type { Comments } from '../words/comments.js';
import { Conditions } from './conditions.js';
import { type Evidence, TooMuch, typeOf } from './evidence.js';
import { allOf, anyOf, type Gate, shutOf } from './gates.js';
import { Openings, type Role } from './openings.js';
import { type Way, Ways } from './ways.js';

const MAX_ROLES = 30;

/** All that was found about a verdict, not yet in words. */
export interface Reasons {
  readonly ways: readonly Way[];
  /** Everything that is shut. */
  readonly gates: readonly Gate[];
  readonly roles: readonly Role[];
  /** If there is neither a way nor a gate: the relations that the subject has to the resource, which are not enough. */
  readonly insufficient?: readonly string[];
  /** The states behind the verdict's warnings. */
  readonly warnings: readonly Gate[];
  /** The schema has no way to grant the permission to a subject of this type. */
  readonly impossible?: boolean;
  /** The search was given up, so that finding nothing means nothing. */
  readonly abandoned?: boolean;
}

const NOTHING: Reasons = { ways: [], gates: [], roles: [], warnings: [] };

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
  comments: Comments,
  question: Question,
  verdict: Verdict,
): Promise<Reasons> {
  const { resource, permission } = question;
  const conditions = new Conditions(evidence, comments);
  const possible = evidence.shape.model.definitions.get(typeOf(resource))?.api.get(permission) ?? [];
  const warned = possible.filter(({ warning }) => verdict.warnings.includes(warning));
  const [ways, ...warnings] = await Promise.all([
    new Ways(evidence, conditions, comments).to(resource, permission),
    ...warned.map((it) => conditions.required(resource, it.permission)),
  ]);
  return { ...NOTHING, ways, warnings: warnings.flat() };
}

async function whyDenied(evidence: Evidence, comments: Comments, { resource, permission }: Question): Promise<Reasons> {
  const unknown = await findUnknown(evidence, resource);
  if (unknown.length > 0) return { ...NOTHING, gates: unknown };
  const { subjects } = evidence.shape.traits(typeOf(resource), permission);
  if (subjects.size > 0 && !subjects.has(evidence.subjectType)) return { ...NOTHING, impossible: true };
  const conditions = new Conditions(evidence, comments);
  const [ways, { roles, barriers }] = await Promise.all([
    new Ways(evidence, conditions, comments).to(resource, permission),
    new Openings(evidence, conditions, comments).of(resource, permission),
  ]);
  const shut = [...ways.flatMap(({ gates }) => shutOf(gates)), ...barriers];
  // Two ways may need different statuses of one course, and either would do.
  const gates = [...anyOf(shut.filter(({ cause }) => cause)), ...allOf(shut.filter(({ cause }) => !cause))];
  const insufficient = gates.length === 0 ? await findHeld(evidence, resource) : [];
  return { ...NOTHING, ways, gates, insufficient, roles: evidence.some(roles, MAX_ROLES) };
}

/** Looks for the reasons behind a verdict that SpiceDB has already given. */
export async function findReasons(
  evidence: Evidence,
  comments: Comments,
  question: Question,
  verdict: Verdict,
): Promise<Reasons> {
  try {
    return await (verdict.allowed
      ? whyAllowed(evidence, comments, question, verdict)
      : whyDenied(evidence, comments, question));
  } catch (error) {
    if (error instanceof TooMuch) return { ...NOTHING, abandoned: true };
    throw error;
  }
}
