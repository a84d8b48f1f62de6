import type { Question } from '#libs/read/checks';
import { entry } from '#libs/shared/kernel';
import { typeOf } from '../reasons/evidence.js';
import { type Gate, shutOf } from '../reasons/gates.js';
import type { Role } from '../reasons/role-finder.js';
import type { Reasons } from '../reasons/reasons.js';
import { chain } from './chain.js';
import type { Wording } from './wording.js';

/** The summary names the roles of one object after another, and stops once it has named this many. */
const ROLES_NAMED = 4;

type RelationOnObject = Pick<Gate, 'resource' | 'relation'>;

const within = (places: readonly RelationOnObject[], { resource, relation }: RelationOnObject): boolean =>
  places.some((it) => it.resource === resource && it.relation === relation);

const clauses = (wording: Wording, gates: readonly Gate[]): string =>
  gates.map((it) => wording.gate(it)).join(', and ');

function offer(wording: Wording, roles: readonly Role[]): string {
  const byObject = new Map<string, string[]>();
  for (const { resource, relation } of roles) entry(byObject, resource, () => []).push(relation);
  const phrases: string[] = [];
  let named = 0;
  for (const [object, all] of byObject) {
    if (named >= ROLES_NAMED && roles.length - named > 1) break;
    const relations = all.length > ROLES_NAMED + 1 ? all.slice(0, ROLES_NAMED) : all;
    phrases.push(...wording.phrases(object, relations, 'or'));
    named += relations.length;
  }
  if (named < roles.length) phrases.push('and others');
  return `It would be granted to${phrases.length > 1 ? ':' : ''} ${phrases.join('; ')}.`;
}

function granted(wording: Wording, { paths: [path], warnings }: Reasons): string[] {
  const warning = warnings.length > 0 ? [`Warning: ${clauses(wording, warnings)}.`] : [];
  if (!path) return ['Allowed. There are too many relationships around it to say why.', ...warning];
  const gates = path.gates.filter((it) => !within([...warnings, ...path.steps], it));
  return [`Allowed: ${[chain(wording, path.steps), ...gates.map((it) => wording.gate(it))].join('; ')}.`, ...warning];
}

function obstacle(wording: Wording, { permission, resource }: Question, reasons: Reasons): string {
  const { subject } = wording;
  const {
    paths: [path],
    gates,
    insufficient = [],
  } = reasons;
  if (reasons.impossible)
    return `${permission} on ${resource} is never granted to a ${typeOf(subject).replace('_', ' ')}`;
  if (path?.steps.length) {
    // One relationship can be both a step of the path and the gate that shuts it. It is said once.
    const shut = shutOf(path.gates).filter((it) => !within(path.steps, it));
    return `${chain(wording, path.steps)}, ${shut.length > 0 ? `but ${clauses(wording, shut)}` : 'and that rules it out'}`;
  }
  if (gates.length > 0) return clauses(wording, gates);
  if (insufficient.length === 0) return `${subject} has no role that grants ${permission} on ${resource}`;
  const held = wording.phrases(resource, insufficient, 'and').join(' and ');
  return `${subject} is ${held}, but that does not grant ${permission}`;
}

function refused(wording: Wording, question: Question, reasons: Reasons): string[] {
  if (reasons.abandoned) return ['Denied. There are too many relationships around it to say why.'];
  // A role that the obstacle already names is not suggested again.
  const roles = reasons.roles.filter((role) => !within(reasons.paths[0]?.gates ?? [], role));
  return [`Denied: ${obstacle(wording, question, reasons)}.`, ...(roles.length > 0 ? [offer(wording, roles)] : [])];
}

/** The explanation in a few sentences: the shortest path, the gates that shut it, and the nearest roles that would do. */
export function summarize(wording: Wording, question: Question, allowed: boolean, reasons: Reasons): string {
  return (allowed ? granted(wording, reasons) : refused(wording, question, reasons)).join(' ');
}
