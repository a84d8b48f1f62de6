import { decodeRef, encodeRef, SpiceDbRefusal } from '#libs/infra/spicedb';
import { assertWanted, chunks, exhausted, refused, splitRef } from '#libs/shared/kernel';
import { nodeOf, SchemaGraph, SUBJECT_TYPES } from '#libs/store/schema';
import { candidatesOf } from './candidates.js';
import { isTooDeep } from './loops/loop-finder.js';
import { SchemaRecursion } from './loops/schema-recursion.js';
import type { Question } from './question.js';
import { splitObjectRelation } from './relationship-reader.js';
import { ReverseReader } from './reverse-reader.js';
import type { Snapshot } from './snapshot.js';

/** SpiceDB repeats results across its pages and cannot page subjects, so a lookup is read whole and then paged. */
export const MAX_MATCHES = 250_000;
/** The most subjects that are checked one by one, where SpiceDB's list of them cannot be trusted. */
export const MAX_CHECKED = 20_000;

const CHECKS_AT_ONCE = 250;

const passedDepth = (error: unknown): boolean => error instanceof SpiceDbRefusal && error.isTooDeep;

async function collect(
  tenant: string,
  objects: AsyncIterable<string> | Iterable<string>,
  most = MAX_MATCHES,
): Promise<string[]> {
  const found = new Set<string>();
  for await (const object of objects) {
    const reference = decodeRef(tenant, object);
    if (reference !== undefined) found.add(reference);
    if (found.size > most) throw exhausted(`the lookup has over ${most} matches; ask BatchCheck about those you need`);
  }
  return [...found].sort();
}

/** The candidates whose check is allowed. One whose data loops is not allowed, and must not hide the others. */
async function allowedAmong(
  snapshot: Snapshot,
  candidates: readonly string[],
  questionOf: (candidate: string) => Question,
  signal: AbortSignal | undefined,
): Promise<string[]> {
  const allowed: string[] = [];
  for (const part of chunks(candidates, CHECKS_AT_ONCE)) {
    assertWanted(signal);
    const answers = await snapshot.holds(part.map(questionOf));
    for (const answer of answers) if (typeof answer !== 'boolean' && !isTooDeep(answer)) throw answer;
    allowed.push(...part.filter((_, index) => answers[index] === true));
  }
  return allowed;
}

/** All resources of a type on which a subject holds a permission, sorted. */
export async function findResources(
  snapshot: Snapshot,
  subject: string,
  permission: string,
  type: string,
  signal?: AbortSignal,
): Promise<string[]> {
  const { spicedb, model, tenant, revision } = snapshot;
  if (!snapshot.covers(type)) return [];
  return snapshot.confirmed(splitRef(subject).type === 'system_admin', async () => {
    const [asker, node] = [encodeRef(tenant, subject), nodeOf(type, permission)];
    // SpiceDB's lookup may never return from a loop, even one in another tenant, so it is not used where one can exist.
    if (!SchemaRecursion.of(model).canLoop(node)) {
      try {
        return await collect(tenant, spicedb.lookupResources(asker, permission, type, revision, signal));
      } catch (error) {
        if (!passedDepth(error)) throw error;
      }
    }
    const candidates = await candidatesOf(new ReverseReader(snapshot, signal), SchemaGraph.of(model), asker, node);
    return allowedAmong(
      snapshot,
      await collect(tenant, candidates),
      (resource) => ({ subject, permission, resource }),
      signal,
    );
  });
}

/** The subjects of some types that any relationship below a permission names, whether it grants or excludes. */
async function* subjectsBelow(
  snapshot: Snapshot,
  start: string,
  types: readonly string[],
  signal?: AbortSignal,
): AsyncGenerator<string> {
  const { reader, model } = snapshot;
  const reached = new Set([start]);
  for (const source of reached) {
    assertWanted(signal);
    if (reached.size > MAX_CHECKED) throw exhausted('the lookup reads too many objects; ask BatchCheck instead');
    const { object, name: relation } = splitObjectRelation(source);
    const admitted = model.definitions.get(splitRef(object).type)?.relations.get(relation)?.subjects ?? [];
    for (const type of types.filter((it) => admitted.some(({ path }) => path === it)))
      yield* await reader.subjects({ ...splitRef(object), relation, subject: { type } });
    for (const next of (await reader.successors([source], () => true)).get(source) ?? []) reached.add(next);
  }
}

/** The types of subject that a lookup lists. A key that is bound to a tenant is not told of system admins. */
export const subjectTypesOf = (withSystemAdmins: boolean): string[] =>
  SUBJECT_TYPES.filter((it) => withSystemAdmins || it !== 'system_admin');

/** All subjects of some types who hold a permission on a resource, sorted. */
export async function findSubjects(
  snapshot: Snapshot,
  resource: string,
  permission: string,
  types: readonly string[],
  signal?: AbortSignal,
): Promise<string[]> {
  const { spicedb, model, tenant, revision, loops } = snapshot;
  const { type: resourceType } = splitRef(resource);
  if (!snapshot.covers(resourceType)) return [];
  const object = encodeRef(tenant, resource);
  const start = `${object}#${permission}`;
  async function* subjects(): AsyncGenerator<string> {
    for (const type of types) {
      for await (const subject of spicedb.lookupSubjects(object, permission, type, revision, signal)) {
        if (subject.endsWith(':*'))
          throw refused(`the schema grants ${permission} through a gate alone, so its holders cannot be listed`);
        yield subject;
      }
    }
  }
  return snapshot.confirmed(types.includes('system_admin'), async () => {
    const refusal = await loops.refusalOf(start);
    if (refusal) throw refusal;
    const listed = await collect(tenant, subjects()).catch(async (error: unknown) => {
      throw passedDepth(error) ? loops.errorOf(start, await loops.overrunBelow(start)) : error;
    });
    if (!SchemaGraph.of(model).readingUnevenAll.has(nodeOf(resourceType, permission))) return listed;
    // SpiceDB's list can have too many subjects here or too few, so its checks have the last word.
    const candidates = await collect(tenant, subjectsBelow(snapshot, start, types, signal), MAX_CHECKED);
    return allowedAmong(snapshot, candidates, (subject) => ({ subject, permission, resource }), signal);
  });
}
