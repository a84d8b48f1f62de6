import { findResources, type Question, SchemaRecursion, type Snapshot, type Verdict } from '#libs/read/checks';
import type { HallpassError } from '#libs/shared/kernel';
import { nodeOf, type SchemaModel } from '#libs/store/schema';
import { decodeRef, encodeRef, MAX_UPDATES, SpiceDbRefusal, type Tuple, type TupleFilter } from '#libs/infra/spicedb';

/** One state of a tenant, present or past, as an explanation asks about it. Every answer is SpiceDB's. */
export interface Source {
  readonly tenant: string;
  readonly model: SchemaModel;
  /** Whether resources of a type can exist here at all. */
  covers(type: string): boolean;
  /** Verdicts with their warnings, in order. One that SpiceDB could not give is an error in its place. */
  decide(questions: readonly Question[]): Promise<(Verdict | HallpassError)[]>;
  /** The same without warnings, for any permission or relation. */
  holds(questions: readonly Question[]): Promise<(boolean | HallpassError)[]>;
  /** The relationships of one object that match, or at least `most` of them. */
  read(filter: TupleFilter & { type: string; id: string }, most: number): Promise<Tuple[]>;
  /** Some object of a type on which a subject holds a relation or permission. */
  anywhere(subject: string, name: string, type: string): Promise<string | undefined>;
  /** Runs a read, and throws if it turns out to have been of other data than it should. */
  confirmed<T>(aboutAdmins: boolean, read: () => Promise<T>): Promise<T>;
}

export function snapshotSource(snapshot: Snapshot): Source {
  const { spicedb, tenant, model, revision } = snapshot;
  return {
    tenant,
    model,
    covers: (type) => snapshot.covers(type),
    decide: (questions) => snapshot.decide(questions),
    holds: (questions) => snapshot.holds(questions),
    confirmed: (aboutAdmins, read) => snapshot.confirmed(aboutAdmins, read),
    async read(filter, most) {
      const found: Tuple[] = [];
      for await (const { tuples } of spicedb.read(filter, revision, Math.min(most, MAX_UPDATES))) {
        if (found.push(...tuples) >= most) break;
      }
      return found;
    },
    async anywhere(subject, name, type) {
      if (SchemaRecursion.of(model).canLoop(nodeOf(type, name)))
        return (await findResources(snapshot, subject, name, type))[0];
      try {
        for await (const found of spicedb.lookupResources(encodeRef(tenant, subject), name, type, revision))
          return decodeRef(tenant, found);
      } catch (error) {
        if (!(error instanceof SpiceDbRefusal && error.isTooDeep)) throw error;
      }
      return undefined;
    },
  };
}
