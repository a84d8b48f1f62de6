import { splitTuple, type Tuple, type TupleFilter } from '#libs/infra/spicedb';
import { assertWanted, entry, splitRef } from '#libs/shared/kernel';
import { MAX_RELATIONSHIPS_READ, type ReverseIndex, tooManyRelationships } from './candidates.js';
import type { Snapshot } from './snapshot.js';

/** SpiceDB filters by one subject at a time. For more than this many, it is quicker to read the whole relation once. */
const MAX_SINGLE_READS = 50;

/** Finds a snapshot's relationships from their subjects. Make one for each lookup: it keeps what it has read. */
export class ReverseReader implements ReverseIndex {
  private readonly wholeRelations = new Map<string, Promise<Tuple[]>>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly signal?: AbortSignal,
  ) {}

  async endingIn(type: string, endings: readonly string[]): Promise<Tuple[]> {
    const subjectsByRelation = new Map<string, Set<string>>();
    for (const { relation, subject } of endings.map(splitTuple))
      entry(subjectsByRelation, relation, () => new Set()).add(subject);
    const found: Tuple[][] = [];
    for (const [relation, subjects] of subjectsByRelation) {
      const key = `${type}#${relation}`;
      const reads =
        subjects.size > MAX_SINGLE_READS || this.wholeRelations.has(key)
          ? [entry(this.wholeRelations, key, () => this.read({ type, relation }))]
          : [...subjects].map((subject) => this.read({ type, relation, subject: splitRef(subject) }));
      found.push(...(await Promise.all(reads)));
    }
    const wanted = new Set(endings);
    return found.flat().filter((tuple) => wanted.has(tuple.slice(tuple.indexOf('#'))));
  }

  private async read(filter: TupleFilter): Promise<Tuple[]> {
    const { spicedb, tenant, revision } = this.snapshot;
    const ids =
      filter.type === 'platform' ? {} : filter.type === 'tenant' ? { id: tenant } : { idPrefix: `${tenant}/` };
    const found: Tuple[] = [];
    for await (const { tuples } of spicedb.read({ ...filter, ...ids }, revision)) {
      assertWanted(this.signal);
      if (found.push(...tuples) > MAX_RELATIONSHIPS_READ) throw tooManyRelationships();
    }
    return found;
  }
}
