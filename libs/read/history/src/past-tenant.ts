import {
  candidatesOf,
  findSubjects,
  isTooDeep,
  type Question,
  type Snapshot,
  subjectTypesOf,
  type Verdict,
} from '#libs/read/checks';
import { assertWanted, chunks, exhausted, HallpassError, Pool, ref, splitRef } from '#libs/shared/kernel';
import { admits, nodeOf, SchemaGraph, type SchemaModel } from '#libs/store/schema';
import type { Scratches } from '#libs/read/scratch-spicedb';
import { decodeRef, encodeRef, splitTuple, type Tuple, type TupleFilter } from '#libs/infra/spicedb';
import type { PastRelationships, Pattern } from './past-relationships.js';
import { partsOf, type ObjectRelation, sliceOf } from './slice.js';

/** The most resources that a lookup may have to ask about. */
export const MAX_CANDIDATES = 20_000;

// The embedded SpiceDB scans its relationships at every step, so many small loads beat a large one.
const CANDIDATES_PER_LOAD = 250;
const PERSONAL_PER_LOAD = 10_000;

export type Target = Omit<Question, 'subject'>;

/** Runs `work` on a snapshot that holds all that the answers for `targets` depend on. */
export type Inquiry = <T>(targets: readonly Target[], work: (snapshot: Snapshot) => Promise<T>) => Promise<T>;

/** One tenant at one moment, in the caller's ids. A scratch SpiceDB answers, under the schema that it is given. */
export class PastTenant {
  constructor(
    private readonly relationships: PastRelationships,
    private readonly scratches: Scratches,
    readonly tenant: string,
  ) {}

  /** One verdict for each target, in order. */
  async decide(model: SchemaModel, subject: string, targets: readonly Target[]): Promise<Verdict[]> {
    return (await this.answers(model, subject, targets)).map((answer) => {
      if (answer instanceof HallpassError) throw answer;
      return answer;
    });
  }

  /**
   * For many rounds of questions about one subject, where each depends on the answers before it. The scratch SpiceDB
   * keeps what the earlier rounds needed, and gets only what is new.
   */
  inquiry(model: SchemaModel, subject: string): Inquiry {
    const read = new Map<Pattern, Tuple[]>();
    const loaded = new Set<Tuple>();
    const rounds = new Pool([null], Infinity, 'rounds of questions');
    return (targets, work) =>
      rounds.use(async () => {
        const starts = targets.flatMap((target) => {
          const warnings = model.definitions.get(splitRef(target.resource).type)?.api.get(target.permission) ?? [];
          return [target, ...warnings].map(({ permission }) => this.encodeTarget({ ...target, permission }));
        });
        const asked = encodeRef(this.tenant, subject);
        for (const tuple of await sliceOf(this.relationships, SchemaGraph.of(model), starts, asked, read))
          loaded.add(tuple);
        return this.scratches.read(model, this.tenant, loaded, work);
      });
  }

  /** The planned relationships of one object that match, or at least `most` of them. The ids are SpiceDB's. */
  async read(model: SchemaModel, filter: TupleFilter & { type: string; id: string }, most: number): Promise<Tuple[]> {
    const { type, id, relation, subject } = filter;
    const { walked } = SchemaGraph.of(model);
    // Where any one will do, a link to another object is found without reading every member.
    const isLink = (name: string): number => Number(walked.has(nodeOf(type, name)));
    const declared = [...(model.definitions.get(type)?.relations.keys() ?? [])].sort((a, b) => isLink(b) - isLink(a));
    const ending = subject ? ref(subject.type, subject.id ?? '') : '';
    const patterns = (relation ? [relation] : declared).map((name) => `${ref(type, id)}#${name}@${ending}`);
    const fits = (tuple: Tuple): boolean =>
      this.relationships.matters(tuple) &&
      admits(model, tuple) &&
      (!subject?.relation || splitTuple(tuple).subjectRelation === subject.relation);
    const found: Tuple[] = [];
    for (const part of subject ? [patterns] : chunks(patterns, 1)) {
      const tuples = [...(await this.relationships.matching(part)).values()].flat().filter(fits);
      if (found.push(...tuples.sort().slice(0, most)) >= most) break;
    }
    return found;
  }

  private answers(
    model: SchemaModel,
    subject: string,
    targets: readonly Target[],
  ): Promise<(Verdict | HallpassError)[]> {
    const questions = targets.map((target) => ({ ...target, subject }));
    return this.inquiry(model, subject)(targets, (snapshot) => snapshot.decide(questions));
  }

  /** The resources of a type on which a subject held a permission, sorted. */
  async resources(
    model: SchemaModel,
    subject: string,
    permission: string,
    type: string,
    signal?: AbortSignal,
  ): Promise<string[]> {
    const [graph, node] = [SchemaGraph.of(model), nodeOf(type, permission)];
    const candidates = this.decoded(
      await candidatesOf(this.relationships, graph, encodeRef(this.tenant, subject), node),
    );
    if (candidates.length > MAX_CANDIDATES) {
      throw exhausted(
        `the subject's roles reach ${candidates.length} resources of type ${type}, and ${MAX_CANDIDATES} is the most; check those you need`,
      );
    }
    const found: string[] = [];
    for (const part of chunks(candidates, CANDIDATES_PER_LOAD)) {
      assertWanted(signal);
      const targets = part.map((resource) => ({ resource, permission }));
      const allowed = (await this.answers(model, subject, targets)).map((answer) => {
        if (!(answer instanceof HallpassError)) return answer.allowed;
        // As in a lookup of the present, a resource whose data loops is left out.
        if (isTooDeep(answer)) return false;
        throw answer;
      });
      found.push(...part.filter((_, index) => allowed[index]));
    }
    return found;
  }

  /** The holders of each target, sorted. */
  async subjects(
    model: SchemaModel,
    targets: readonly Target[],
    withSystemAdmins: boolean,
    signal?: AbortSignal,
  ): Promise<string[][]> {
    const graph = SchemaGraph.of(model);
    const asked = new Set(targets.map(({ resource, permission }) => nodeOf(splitRef(resource).type, permission)));
    const granting = new Set([...asked].flatMap((node) => [...graph.grantsOf(node).nodes]));
    const starts = targets.map((target) => this.encodeTarget(target));
    const slice = await sliceOf(this.relationships, graph, starts);
    const holders = targets.map(() => new Set<string>());
    for (const part of partsOf(graph, slice, granting, PERSONAL_PER_LOAD)) {
      assertWanted(signal);
      await this.scratches.read(model, this.tenant, part, async (snapshot) => {
        for (const [index, { resource, permission }] of targets.entries()) {
          const found = await findSubjects(snapshot, resource, permission, subjectTypesOf(withSystemAdmins));
          for (const subject of found) holders[index]?.add(subject);
        }
      });
    }
    return holders.map((found) => [...found].sort());
  }

  /** Every resource of a type, sorted. */
  async allOf(type: string): Promise<string[]> {
    return this.decoded(await this.relationships.objectsOf(type));
  }

  private encodeTarget({ resource, permission }: Target): ObjectRelation {
    return { object: encodeRef(this.tenant, resource), name: permission };
  }

  private decoded(objects: readonly string[]): string[] {
    return objects.flatMap((object) => decodeRef(this.tenant, object) ?? []).sort();
  }
}
