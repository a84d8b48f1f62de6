import { splitTuple, type Tuple, updatesOf } from '#libs/infra/spicedb';
import { policy } from '#libs/policy/bundled';
import { type DomainEvent, holdsPseudonym } from '#libs/policy/domain';
import { entry, splitRef } from '#libs/shared/kernel';
import { type Node, nodeOf, type SchemaGraph } from '#libs/store/schema';

/** Stands in for the subject where a change can matter to any subject. */
const EVERYONE = '*';

/** The relationships that a stretch of one tenant's log wrote or deleted. All ids are SpiceDB's. */
export class RelationshipChanges {
  size = 0;
  /** By relation and the subject to whom it can matter, oldest first. */
  private readonly changes = new Map<string, { object: string; position: number }[]>();

  constructor(
    private readonly graph: SchemaGraph,
    private readonly tenant: string,
    /** What changed up to this position is not known. */
    public floor: number,
  ) {}

  /** Events must be added in the log's order. */
  add(event: DomainEvent, position: number): void {
    // Its relationships go without an update for each.
    if (policy.endsTenant(event)) this.floor = position;
    this.addTuples(
      updatesOf(policy, this.tenant, event).map(({ tuple }) => tuple),
      position,
    );
  }

  addTuples(tuples: readonly Tuple[], position: number): void {
    const { graph } = this;
    for (const tuple of tuples) {
      const { resource, relation, subject, subjectRelation } = splitTuple(tuple);
      const node = nodeOf(splitRef(resource).type, relation);
      // An event that an erasure has rewritten no longer says whose answers it changed.
      if (!graph.has(node) || holdsPseudonym(tuple)) this.floor = position;
      const leadsOn = subjectRelation !== '' || graph.walked.has(node) || graph.walkedByAll.has(node);
      const whom = leadsOn || subject.endsWith(':*') ? EVERYONE : subject;
      entry(this.changes, `${node} ${whom}`, () => []).push({ object: resource, position });
      this.size++;
    }
  }

  /** The objects on which a relation has changed after a position, in a way that can matter to a subject. */
  objectsChanged(relation: Node, subject: string, after: number): string[] {
    return [EVERYONE, subject].flatMap((whom) => {
      const changes = this.changes.get(`${relation} ${whom}`) ?? [];
      return changes.slice(changes.findLastIndex(({ position }) => position <= after) + 1).map(({ object }) => object);
    });
  }
}
