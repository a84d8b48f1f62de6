import { policy } from '#libs/policy/bundled';
import { dueAtIn, type Instant, type PossibleChange, possibleChangesOf, type StoredFact } from '#libs/policy/domain';
import { entry, splitRef } from '#libs/shared/kernel';
import { type Node, nodeOf, SchemaGraph, type SchemaModel, typesOf } from '#libs/store/schema';

/** A claim or a scheduled change, waiting for one time. */
export interface Due {
  readonly fact: StoredFact;
  readonly dueAt: Instant;
  /** The position of the event that carried it out or dropped it. A checkpoint before that does not show it yet. */
  clearedAt?: number;
}

/** One relationship that it may write or delete. */
export interface DueChange {
  readonly due: Due;
  readonly node: Node;
  readonly resource: string;
  /** The object that the relationship points at. Undefined if it holds for everyone. */
  readonly target?: string;
}

type ByResource = Map<Node, Map<string, DueChange[]>>;

function file(changes: ByResource, change: DueChange): void {
  entry(
    entry(changes, change.node, () => new Map<string, DueChange[]>()),
    change.resource,
    () => [],
  ).push(change);
}

/** The nodes at which some change passes a test. */
export function nodesWith(changes: ByResource, test: (due: Due) => boolean): Node[] {
  const passes = (lists: Iterable<DueChange[]>): boolean => {
    for (const list of lists) if (list.some(({ due }) => test(due))) return true;
    return false;
  };
  return [...changes].filter(([, byResource]) => passes(byResource.values())).map(([node]) => node);
}

/** The relationships that a tenant's due claims and changes can touch, arranged for the questions that read them. */
export class DueIndex {
  /** The changes that can matter to any subject: gates, subject sets, and what arrows go through. */
  readonly shared: ByResource = new Map();
  /** The changes that matter to one subject each, by resource and by that subject. */
  readonly personal: ByResource = new Map();
  readonly bySubject = new Map<string, DueChange[]>();
  private readonly dues = new Map<string, Due>();
  private readonly graph: SchemaGraph;

  constructor(
    private readonly tenant: string,
    private readonly model: SchemaModel,
  ) {
    this.graph = SchemaGraph.of(model);
  }

  /** Notes a fact that is waiting or, with `clearedAt`, one that has stopped waiting. */
  note(fact: StoredFact, clearedAt?: number): void {
    const dueAt = dueAtIn(fact.data);
    if (dueAt === undefined) return;
    const due = entry(this.dues, `${dueAt} ${fact.key}`, () => {
      const made: Due = { fact, dueAt };
      const setting = { tenant: this.tenant, types: typesOf(this.model) };
      for (const change of possibleChangesOf(policy, fact, setting)) this.add(made, change);
      return made;
    });
    due.clearedAt = clearedAt;
  }

  private add(due: Due, { resource, relation, subject, subjectRelation, wildcard, onlyFor }: PossibleChange): void {
    const node = nodeOf(splitRef(resource).type, relation);
    const change = { due, node, resource, target: wildcard ? undefined : subject };
    const isLink = subjectRelation !== undefined || this.graph.walked.has(node);
    if (wildcard || (isLink && (onlyFor === undefined || this.graph.walkedByAll.has(node)))) file(this.shared, change);
    if (onlyFor === undefined && (wildcard || subjectRelation !== undefined || !/^(user|guest):/.test(subject))) return;
    file(this.personal, change);
    entry(this.bySubject, onlyFor ?? subject, () => []).push(change);
  }
}
