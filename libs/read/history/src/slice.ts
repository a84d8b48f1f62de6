import { entry, ref, splitRef } from '#libs/shared/kernel';
import { admits, type AllowedSubject, type Node, nodeOf, type SchemaGraph, splitNode } from '#libs/store/schema';
import { splitTuple, type Tuple, type TupleParts } from '#libs/infra/spicedb';
import { MAX_RELATIONSHIPS_READ, tooManyRelationships } from '#libs/read/checks';
import type { PastRelationships, Pattern } from './past-relationships.js';

// A "slice" is the set of relationships that SpiceDB would read to answer a question. Only those are loaded into a
// scratch SpiceDB. Nothing here answers the question itself.

/** A relation or permission on one object, in SpiceDB's ids. */
export interface ObjectRelation {
  readonly object: string;
  readonly name: string;
}

export const relationOf = ({ resource, relation }: TupleParts): Node => nodeOf(splitRef(resource).type, relation);

/** Whether a relationship can affect only the answers about its own subject: it is no set or wildcard, and no arrow follows it. */
export function isPersonal(graph: SchemaGraph, parts: TupleParts): boolean {
  return !parts.subjectRelation && !parts.subject.endsWith(':*') && !graph.walked.has(relationOf(parts));
}

/** What can follow the `@` in a relationship that puts this subject in a relation: itself, a wildcard, or any set. */
function subjectPatterns(allowed: readonly AllowedSubject[], subject: string): string[] {
  return allowed.flatMap(({ path, relationName, wildcard }) => {
    if (relationName) return [ref(path, '')];
    if (path !== splitRef(subject).type) return [];
    return [wildcard ? ref(path, '*') : subject];
  });
}

/**
 * Every relationship that the answers for `starts` can depend on: for one subject, or else for all. Calls that share
 * `read` look nothing up twice.
 */
export async function sliceOf(
  past: PastRelationships,
  graph: SchemaGraph,
  starts: readonly ObjectRelation[],
  subject?: string,
  read = new Map<Pattern, Tuple[]>(),
): Promise<Set<Tuple>> {
  const slice = new Set<Tuple>();
  const seen = new Set<string>();
  for (let frontier = [...starts]; frontier.length > 0;) {
    // `target` is what an arrow asks of the objects that it finds.
    const steps: { pattern: Pattern; target?: string }[] = [];
    for (const { object, name } of frontier) {
      if (seen.has(`${object}#${name}`)) continue;
      seen.add(`${object}#${name}`);
      const { type } = splitRef(object);
      const relation = graph.model.definitions.get(type)?.relations.get(name);
      if (relation) {
        const endings = subject === undefined ? [''] : subjectPatterns(relation.subjects, subject);
        for (const ending of endings) steps.push({ pattern: `${object}#${name}@${ending}` });
        continue;
      }
      for (const { to, through } of graph.edgesOf(nodeOf(type, name))) {
        const target = splitNode(to).name;
        if (through) steps.push({ pattern: `${object}#${through}@`, target });
        else frontier.push({ object, name: target });
      }
    }
    const unread = new Set(steps.map(({ pattern }) => pattern).filter((pattern) => !read.has(pattern)));
    for (const [pattern, tuples] of await past.matching([...unread])) read.set(pattern, tuples);
    frontier = [];
    for (const { pattern, target } of steps) {
      for (const tuple of read.get(pattern) ?? []) {
        // The schema may have dropped this kind of subject since, and SpiceDB would refuse the relationship.
        if (!admits(graph.model, tuple)) continue;
        slice.add(tuple);
        const { subject: object, subjectRelation } = splitTuple(tuple);
        const name = target ?? subjectRelation;
        if (name) frontier.push({ object, name });
      }
    }
    if (slice.size > MAX_RELATIONSHIPS_READ) throw tooManyRelationships();
  }
  return slice;
}

/**
 * Cuts a slice into parts that SpiceDB can take one at a time: each has all that is shared, and everything about
 * some of the subjects. A subject who is in none of the `granting` relations holds nothing, and is left out,
 * unless one of those relations has a wildcard.
 */
export function* partsOf(
  graph: SchemaGraph,
  slice: Iterable<Tuple>,
  granting: ReadonlySet<Node>,
  size: number,
): Generator<Tuple[]> {
  const shared: Tuple[] = [];
  const personal = new Map<string, Tuple[]>();
  const granted = new Set<string>();
  let grantsToAll = false;
  for (const tuple of slice) {
    const parts = splitTuple(tuple);
    if (!isPersonal(graph, parts)) {
      shared.push(tuple);
      grantsToAll ||= parts.subject.endsWith(':*') && granting.has(relationOf(parts));
      continue;
    }
    entry(personal, parts.subject, () => []).push(tuple);
    if (granting.has(relationOf(parts))) granted.add(parts.subject);
  }
  // A subject in a relation that an arrow follows appears in every part, so every part needs all of their relationships.
  for (const { subject } of shared.map(splitTuple)) {
    for (const tuple of personal.get(subject) ?? []) shared.push(tuple);
    personal.delete(subject);
  }
  let part: Tuple[] = [];
  for (const subject of grantsToAll ? personal.keys() : granted) {
    if (part.length >= size) {
      yield [...shared, ...part];
      part = [];
    }
    for (const tuple of personal.get(subject) ?? []) part.push(tuple);
  }
  yield [...shared, ...part];
}
