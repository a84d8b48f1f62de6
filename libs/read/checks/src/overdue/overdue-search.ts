import { decodeRef, encodeRef, splitTuple } from '#libs/infra/spicedb';
import { UNKNOWN_ID } from '#libs/policy/domain';
import { entry, ref, splitRef } from '#libs/shared/kernel';
import { type Edge, type Node, nodeOf, SchemaGraph, splitNode } from '#libs/store/schema';
import { SchemaRecursion } from '../loops/schema-recursion.js';
import type { Snapshot } from '../snapshot.js';
import { type Due, type DueChange, type DueIndex, nodesWith } from './due-index.js';

/** A search that needs more calls or places than this gives up, and its answer counts as in doubt. */
const MAX_CALLS = 100;
const MAX_PLACES = 5000;

/** What the searches of one read share. */
export interface Overdue {
  readonly snapshot: Snapshot;
  readonly index: DueIndex;
  /** Its time has come, and the snapshot does not show it. */
  readonly isOverdue: (due: Due) => boolean;
  /** Another claim holds the same grant up throughout, so this one's time changes nothing. */
  readonly isCovered: (due: Due) => Promise<boolean>;
  /** The nodes with an overdue change that can matter to any subject. */
  readonly sharedNodes: readonly Node[];
  /** SpiceDB's answers so far. */
  readonly asked: Map<string, Promise<unknown>>;
}

/** A relation or permission of one object, or with `UNKNOWN_ID` of every object of its type. */
interface Place {
  readonly object: string;
  readonly node: Node;
}

const nodesBelow = new WeakMap<SchemaGraph, Map<Node, Set<Node>>>();

const isUnknown = (object: string): boolean => splitRef(object).id === UNKNOWN_ID;
const anyOfType = (node: Node): string => ref(splitNode(node).type, UNKNOWN_ID);

/**
 * Finds out whether SpiceDB, in answering one question, could come across a relationship that an overdue change
 * touches. It follows the schema's edges from the question's resource, only where they lead towards such a change,
 * and reaches no verdict. If it finds none, the answer is the same before and after the changes.
 */
export class OverdueSearch {
  private readonly graph: SchemaGraph;
  private readonly own: readonly DueChange[];
  private readonly changedNodes: readonly Node[];
  private readonly places = new Map<string, Place>();
  private calls = 0;

  /** Without a subject, the question is about all subjects. */
  constructor(
    private readonly overdue: Overdue,
    private readonly subject: string | undefined,
  ) {
    const { snapshot, index, isOverdue, sharedNodes } = overdue;
    this.graph = SchemaGraph.of(snapshot.model);
    this.own = subject === undefined ? [] : (index.bySubject.get(subject) ?? []).filter(({ due }) => isOverdue(due));
    const personal = subject === undefined ? nodesWith(index.personal, isOverdue) : this.own.map(({ node }) => node);
    this.changedNodes = [...new Set([...sharedNodes, ...personal])];
  }

  async reachesChange(object: string, permissions: readonly string[]): Promise<boolean> {
    for (const permission of permissions) this.visit(object, nodeOf(splitRef(object).type, permission));
    for (const place of this.places.values()) {
      if (await this.isChanged(place)) return true;
      for (const edge of this.graph.edgesOf(place.node)) {
        if (edge.through === undefined) this.visit(place.object, edge.to);
        else if (await this.cross(place.object, edge, edge.through)) return true;
      }
      if (this.calls > MAX_CALLS || this.places.size > MAX_PLACES) return true;
    }
    return false;
  }

  private leadsToChange(node: Node): boolean {
    const known = entry(nodesBelow, this.graph, () => new Map<Node, Set<Node>>());
    const below = entry(known, node, () => this.graph.below([node]));
    return this.changedNodes.some((changed) => below.has(changed));
  }

  private visit(object: string, node: Node): void {
    if (this.leadsToChange(node)) entry(this.places, `${node} ${object}`, () => ({ object, node }));
  }

  /** Whether the subject's own relationship, or a gate, changes here. */
  private async isChanged(place: Place): Promise<boolean> {
    const { object, node } = place;
    const isHere = (it: DueChange): boolean => it.node === node && (it.resource === object || isUnknown(object));
    const personal = this.subject === undefined ? this.changesAt(place, 'personal') : this.own.filter(isHere);
    for (const change of personal) if (await this.counts(change)) return true;
    for (const change of this.changesAt(place, 'shared')) if (change.target === undefined) return true;
    return false;
  }

  /** Goes on to the objects that a relation points at. True if one that comes or goes can matter to the subject. */
  private async cross(object: string, { from, to }: Edge, through: string): Promise<boolean> {
    const link = { object, node: nodeOf(splitNode(from).type, through) };
    if (await this.isChanged(link)) return true;
    const seen = new Set<string>();
    for (const change of this.changesAt(link, 'shared')) {
      const { target = '' } = change;
      if (splitRef(target).type !== splitNode(to).type || seen.has(target)) continue;
      // A link to an object on which the subject holds nothing gives and takes nothing, except under `.all`.
      const matters = this.graph.walkedByAll.has(link.node) || (await this.holds(target, to));
      if (matters && (await this.counts(change))) return true;
      if (this.calls > MAX_CALLS) return true;
      if (!matters) seen.add(target);
      this.visit(target, to);
    }
    if (this.leadsToChange(to)) for (const target of await this.targetsOf(link, to)) this.visit(target, to);
    return false;
  }

  private *changesAt({ object, node }: Place, which: 'shared' | 'personal'): Generator<DueChange> {
    const byResource = this.overdue.index[which].get(node);
    if (!byResource) return;
    const lists = isUnknown(object) ? byResource.values() : [byResource.get(object), byResource.get(anyOfType(node))];
    for (const list of lists) for (const change of list ?? []) if (this.overdue.isOverdue(change.due)) yield change;
  }

  private async counts({ due }: DueChange): Promise<boolean> {
    return ++this.calls > MAX_CALLS || !(await this.overdue.isCovered(due));
  }

  private async holds(object: string, node: Node): Promise<boolean> {
    const { subject } = this;
    if (subject === undefined) return true;
    const { snapshot } = this.overdue;
    const { type, name: permission } = splitNode(node);
    return this.ask(`${subject}\t${node}\t${object}`, async () => {
      if (!isUnknown(object)) return (await snapshot.holds([{ subject, permission, resource: object }]))[0] !== false;
      // SpiceDB's lookup may never return from a loop. "It may hold" only puts more answers in doubt.
      if (SchemaRecursion.of(snapshot.model).canLoop(node)) return true;
      const held = snapshot.spicedb.lookupResources(
        encodeRef(snapshot.tenant, subject),
        permission,
        type,
        snapshot.revision,
      );
      for await (const found of held) if (found) return true;
      return false;
    });
  }

  private async targetsOf({ object, node }: Place, to: Node): Promise<string[]> {
    if (isUnknown(object)) return [anyOfType(to)];
    const { spicedb, tenant, revision } = this.overdue.snapshot;
    const { type } = splitNode(to);
    return this.ask(`${node}\t${object}\t${type}`, async () => {
      const filter = { ...splitRef(encodeRef(tenant, object)), relation: splitNode(node).name, subject: { type } };
      const targets: string[] = [];
      for await (const { tuples } of spicedb.read(filter, revision)) {
        targets.push(...tuples.flatMap((tuple) => decodeRef(tenant, splitTuple(tuple).subject) ?? []));
        if (targets.length > MAX_PLACES) return [anyOfType(to)];
      }
      return targets;
    });
  }

  private ask<T>(key: string, call: () => Promise<T>): Promise<T> {
    this.calls++;
    return entry(this.overdue.asked, key, call) as Promise<T>;
  }
}
