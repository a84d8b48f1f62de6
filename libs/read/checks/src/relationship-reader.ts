import { LRUCache } from 'lru-cache';
import { type Revision, type SpiceDb, splitTuple, type TupleFilter } from '#libs/infra/spicedb';
import { chunks, entry, splitRef } from '#libs/shared/kernel';
import { type Node, nodeOf, type SchemaGraph, splitNode } from '#libs/store/schema';

const READS_KEPT = 10_000;
const READS_AT_ONCE = 16;

/** A relation or permission on one object, as `group:demo/staff#member`. The id is SpiceDB's. */
export type ObjectRelation = string;

export function splitObjectRelation(text: ObjectRelation): { object: string; name: string; node: Node } {
  const [object = '', name = ''] = text.split('#');
  return { object, name, node: nodeOf(splitRef(object).type, name) };
}

/** Reads, at one revision, where SpiceDB would go next to evaluate something. It follows links, and decides nothing. */
export class RelationshipReader {
  private kept?: LRUCache<string, Promise<string[]>>;

  constructor(
    private readonly spicedb: SpiceDb,
    private readonly revision: Revision,
    private readonly graph: SchemaGraph,
  ) {}

  /** For each of `sources`, what its evaluation reads next, as far as `wanted` accepts the node. */
  async successors(
    sources: readonly ObjectRelation[],
    wanted: (node: Node) => boolean,
  ): Promise<Map<ObjectRelation, ObjectRelation[]>> {
    const found = new Map<ObjectRelation, ObjectRelation[]>();
    for (const part of chunks(sources, READS_AT_ONCE))
      await Promise.all(part.map(async (source) => found.set(source, await this.successorsOf(source, wanted))));
    return found;
  }

  /** The objects that are the subject of the matching relationships. */
  subjects(filter: TupleFilter): Promise<string[]> {
    const kept = (this.kept ??= new LRUCache({ max: READS_KEPT }));
    const key = JSON.stringify(filter);
    return entry(kept, key, async () => {
      const subjects: string[] = [];
      try {
        for await (const { tuples } of this.spicedb.read(filter, this.revision))
          subjects.push(...tuples.map((tuple) => splitTuple(tuple).subject));
      } catch (error) {
        kept.delete(key);
        throw error;
      }
      return subjects;
    });
  }

  private async successorsOf(source: ObjectRelation, wanted: (node: Node) => boolean): Promise<ObjectRelation[]> {
    const { object, name, node } = splitObjectRelation(source);
    const edges = this.graph.edgesOf(node).filter(({ to }) => wanted(to));
    const reached = edges.map(async ({ to, through }) => {
      const target = splitNode(to);
      const subject = { type: target.type, relation: through === name ? target.name : undefined };
      const objects = through ? await this.subjects({ ...splitRef(object), relation: through, subject }) : [object];
      return objects.map((it) => `${it}#${target.name}`);
    });
    return (await Promise.all(reached)).flat();
  }
}
