import type { Question } from '#libs/read/checks';
import { entry } from '#libs/shared/kernel';
import { typeOf } from '../reasons/evidence.js';
import { type Gate, shutOf } from '../reasons/gates.js';
import type { Role } from '../reasons/openings.js';
import type { Reasons } from '../reasons/reasons.js';
import { chain } from './chain.js';
import type { Wording } from './wording.js';

/** Roles are named an object at a time, until there are this many. */
const ROLES_NAMED = 4;

type Place = Pick<Gate, 'resource' | 'relation'>;

const within = (places: readonly Place[], { resource, relation }: Place): boolean =>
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

function granted(wording: Wording, { ways: [way], warnings }: Reasons): string[] {
  const warning = warnings.length > 0 ? [`Warning: ${clauses(wording, warnings)}.`] : [];
  if (!way) return ['Allowed. There are too many relationships around it to say why.', ...warning];
  const gates = way.gates.filter((it) => !within([...warnings, ...way.steps], it));
  return [`Allowed: ${[chain(wording, way.steps), ...gates.map((it) => wording.gate(it))].join('; ')}.`, ...warning];
}

function obstacle(wording: Wording, { permission, resource }: Question, reasons: Reasons): string {
  const { subject } = wording;
  const {
    ways: [way],
    gates,
    insufficient = [],
  } = reasons;
  if (reasons.impossible)
    return `${permission} on ${resource} is never granted to a ${typeOf(subject).replace('_', ' ')}`;
  if (way?.steps.length) {
    // One relationship can both lead somewhere and bar it.
    const shut = shutOf(way.gates).filter((it) => !within(way.steps, it));
    return `${chain(wording, way.steps)}, ${shut.length > 0 ? `but ${clauses(wording, shut)}` : 'and that rules it out'}`;
  }
  if (gates.length > 0) return clauses(wording, gates);
  if (insufficient.length === 0) return `${subject} has no role that grants ${permission} on ${resource}`;
  const held = wording.phrases(resource, insufficient, 'and').join(' and ');
  return `${subject} is ${held}, but that does not grant ${permission}`;
}

function refused(wording: Wording, question: Question, reasons: Reasons): string[] {
  if (reasons.abandoned) return ['Denied. There are too many relationships around it to say why.'];
  // A role that only restates the obstacle is not news.
  const roles = reasons.roles.filter((role) => !within(reasons.ways[0]?.gates ?? [], role));
  return [`Denied: ${obstacle(wording, question, reasons)}.`, ...(roles.length > 0 ? [offer(wording, roles)] : [])];
}

/** The nearest way, what shuts it, and the nearest roles: what someone at a support desk would say. */
export function summarize(wording: Wording, question: Question, allowed: boolean, reasons: Reasons): string {
  return (allowed ? granted(wording, reasons) : refused(wording, question, reasons)).join(' ');
}
