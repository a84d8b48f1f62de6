import type { Question } from '#libs/checks';
import type { Relationship } from '#libs/domain';
import { entry } from '#libs/kernel';
import { typeOf } from '../reasons/evidence.js';
import { type Gate, keyOf, shutOf } from '../reasons/gates.js';
import type { Role } from '../reasons/openings.js';
import type { Reasons } from '../reasons/reasons.js';
import { list } from './grammar.js';
import type { Wording } from './wording.js';

/** Roles are named an object at a time, until there are this many. */
const ROLES_NAMED = 4;

/** "user:ben is a member of group:first-years, which is linked to course:algebra". */
function chain(wording: Wording, all: readonly Relationship[]): string {
  // That a course is in its tenant goes without saying, and so does that ada is person:ada.
  const end = all.findIndex((it) => it.subject === wording.tenant && !it.subjectRelation);
  const steps = end < 0 ? all : all.slice(0, end);
  const [first, second] = steps;
  if (!first) return '';
  const skipped =
    second &&
    first.relation === typeOf(wording.subject) &&
    first.resource !== second.resource &&
    typeOf(first.subject) === 'user';
  let last = skipped ? second : first;
  let text = wording.step({ ...last, subject: first.subject, subjectRelation: undefined });
  let passed = 0;
  const rest = steps.slice(skipped ? 2 : 1);
  for (const [index, step] of rest.entries()) {
    const { resource, relation, subject, subjectRelation } = step;
    const next = rest[index + 1];
    if (wording.alsoNamed(last.resource, last.relation).includes(resource)) continue;
    if (next?.relation === relation && typeOf(next.resource) === typeOf(resource)) {
      passed++;
      continue;
    }
    const from = rest[index - passed]?.subject ?? subject;
    const joint = subjectRelation ? 'and so' : text.endsWith(from) ? 'which is' : `and ${from} is`;
    text += `, ${joint} ${wording.phrase(resource, relation)}${passed > 0 ? ` (by way of ${passed} more)` : ''}`;
    [last, passed] = [step, 0];
  }
  return text;
}

/** Clauses have commas of their own. */
const clauses = (wording: Wording, gates: readonly Gate[]): string =>
  gates.map((it) => wording.gate(it)).join(', and ');

function offer(wording: Wording, roles: readonly Role[]): string {
  const byObject = new Map<string, string[]>();
  for (const { resource, relation } of roles) entry(byObject, resource, () => []).push(relation);
  const phrases: string[] = [];
  let named = 0;
  for (const [object, all] of byObject) {
    if (named >= ROLES_NAMED) break;
    const relations = all.slice(0, ROLES_NAMED);
    phrases.push(...wording.phrases(object, relations));
    named += relations.length;
  }
  const more = roles.length - named;
  const others = more === 0 ? '' : more === 1 ? ' One more role would do.' : ` So would ${more} more roles.`;
  const options =
    phrases.length > 2 || phrases.some((it) => it.includes(' or ')) ? phrases.join('; or ') : list(phrases, 'or');
  return `Being ${options} would grant it.${others.replace('One more role would do', 'So would 1 more role')}`;
}

function granted(wording: Wording, { ways: [way], warnings }: Reasons): string[] {
  if (!way) return ['Allowed, by a grant that is too far away to show.'];
  const warned = warnings.map(keyOf);
  const gates = way.gates.filter(
    (it) =>
      !warned.includes(keyOf(it)) &&
      !way.steps.some((step) => step.resource === it.resource && step.relation === it.relation),
  );
  const conditions = gates.length > 0 ? `, and ${clauses(wording, gates)}` : '';
  const warning = warnings.length > 0 ? [`Warning: ${clauses(wording, warnings)}.`] : [];
  return [`Allowed: ${chain(wording, way.steps)}${conditions}.`, ...warning];
}

function refused(wording: Wording, { permission, resource }: Question, reasons: Reasons): string[] {
  const { ways, gates, roles } = reasons;
  if (reasons.abandoned) return ['Denied. There are too many relationships around it to say why.'];
  if (reasons.impossible)
    return [`Denied: ${permission} on ${resource} is never granted to a ${typeOf(wording.subject).replace('_', ' ')}.`];
  const [way] = ways;
  const held = way ? chain(wording, way.steps) : '';
  const shut = clauses(wording, way ? shutOf(way.gates) : gates);
  const nothing = `${wording.subject} has no role that grants ${permission} on ${resource}`;
  // A role that would only undo the reason just given is not news.
  const news = roles.filter(
    (role) => !(way?.astray && way.gates.some((it) => it.resource === role.resource && it.relation === role.relation)),
  );
  return [
    `Denied: ${held ? `${held}, but ${shut}` : shut || nothing}.`,
    ...(news.length > 0 ? [offer(wording, news)] : []),
  ];
}

/** The nearest way, what shuts it, and the nearest roles: what someone at a support desk would say. */
export function summarize(wording: Wording, question: Question, allowed: boolean, reasons: Reasons): string {
  return (allowed ? granted(wording, reasons) : refused(wording, question, reasons)).join(' ');
}
