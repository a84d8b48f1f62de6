import type { Relationship } from '#libs/policy/domain';
import { typeOf } from '../reasons/evidence.js';
import type { Wording } from './wording.js';

/** Leaves out the steps that tell a reader nothing: that a course is in its tenant, or that user:ada is person:ada. */
function worthSaying(wording: Wording, steps: readonly Relationship[]): readonly Relationship[] {
  const end = steps.findIndex((it) => it.subject === wording.tenant && !it.subjectRelation);
  const [first, second, ...rest] = end < 0 ? steps : steps.slice(0, end);
  if (!first || !second) return first ? [first] : [];
  const identity = typeOf(first.subject) === 'user' && wording.shape.isIdentity(typeOf(first.resource), first.relation);
  return identity ? [{ ...second, subject: first.subject }, ...rest] : [first, second, ...rest];
}

/** "user:ben is a member of group:first-years, which is linked to course:algebra". */
export function chain(wording: Wording, steps: readonly Relationship[]): string {
  const [first, ...rest] = worthSaying(wording, steps);
  if (!first) return '';
  let text = wording.step(first);
  let last = first;
  let passed = 0;
  for (const [index, step] of rest.entries()) {
    const { resource, relation, subject, subjectRelation } = step;
    if (wording.alsoNamed(last.resource, last.relation).includes(resource)) continue;
    // Several steps along the same relation, as up a tree of folders, are said as one.
    const next = rest[index + 1];
    if (next?.relation === relation && typeOf(next.resource) === typeOf(resource)) {
      passed++;
      continue;
    }
    const from = rest[index - passed]?.subject ?? subject;
    const joint = subjectRelation ? 'and so' : text.endsWith(from) ? 'which is' : `and ${from} is`;
    text += `, ${joint} ${passed > 0 ? `(through ${passed} more) ` : ''}${wording.phrase(resource, relation)}`;
    [last, passed] = [step, 0];
  }
  return text;
}
