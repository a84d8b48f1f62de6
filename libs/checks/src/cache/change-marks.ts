import type { Relationship } from '#libs/domain';
import { entry, splitRef } from '#libs/kernel';
import type { Question } from '../question.js';
import type { Link, SchemaReach } from './reach.js';

/** Past this many marks, one mark on everything replaces them. */
const MAX_MARKS = 50_000;
const MAX_SEARCHES = 8;

/** The objects that lean on these through any chain of the links, or undefined if that cannot be told cheaply. */
export type FindDependents = (objects: string[], links: Link[]) => Promise<Iterable<string> | undefined>;

/** A change that has reached other objects of these types, though it is not known yet which. */
interface Spread {
  readonly types: Set<string>;
  readonly position: number;
}

/** For any question, the last position in a tenant's log that could have changed its answer. */
export class ChangeMarks {
  /** By resource or by resource type, for all subjects. A type has no colon, so the two cannot collide. */
  private readonly shared = new Map<string, number>();
  /** The same, for one subject. */
  private readonly personal = new Map<string, Map<string, number>>();
  private readonly spreading = new Set<Spread>();
  private count = 0;

  constructor(
    private readonly reach: SchemaReach,
    /** Nothing is known of what happened up to here. */
    private floor: number,
  ) {}

  /** `type` is the resource's. */
  lastChange({ subject, resource }: Question, type: string): number {
    let last = Math.max(this.floor, this.shared.get(type) ?? 0, this.shared.get(resource) ?? 0);
    const own = this.personal.get(subject);
    if (own) last = Math.max(last, own.get(type) ?? 0, own.get(resource) ?? 0);
    for (const { types, position } of this.spreading) if (types.has(type)) last = Math.max(last, position);
    return last;
  }

  /**
   * Notes that relationships were written or deleted. The marks are safe at once; by the time the promise
   * resolves they are also as narrow as they get.
   */
  async mark(changed: readonly Relationship[], position: number, findDependents: FindDependents): Promise<void> {
    const spread: Spread = { types: new Set(), position };
    const [origins, links] = [new Set<string>(), new Set<Link>()];
    for (const { resource, relation, subject, subjectRelation, wildcard } of changed) {
      const reach = this.reach.of(splitRef(resource).type, relation);
      if (!reach.walked && !wildcard && !subjectRelation) {
        this.raise(
          entry(this.personal, subject, () => new Map()),
          [resource, ...reach.elsewhere],
          position,
        );
        continue;
      }
      this.raise(this.shared, [resource], position);
      if (reach.elsewhere.size > 0) origins.add(resource);
      for (const type of reach.elsewhere) spread.types.add(type);
      for (const link of reach.links) links.add(link);
    }
    if (origins.size === 0) return;
    this.spreading.add(spread);
    const dependents =
      this.spreading.size > MAX_SEARCHES
        ? undefined
        : await findDependents([...origins], [...links]).catch(() => undefined);
    this.raise(this.shared, dependents ?? spread.types, position);
    this.spreading.delete(spread);
  }

  markAll(position: number): void {
    this.floor = Math.max(this.floor, position);
    for (const marks of [this.shared, ...this.personal.values()]) {
      for (const marked of marks.values()) this.floor = Math.max(this.floor, marked);
    }
    this.shared.clear();
    this.personal.clear();
    this.count = 0;
  }

  // Searches end in any order, so a mark never goes down.
  private raise(marks: Map<string, number>, keys: Iterable<string>, position: number): void {
    const before = marks.size;
    for (const key of keys) marks.set(key, Math.max(position, marks.get(key) ?? 0));
    this.count += marks.size - before;
    if (this.count > MAX_MARKS) this.markAll(position);
  }
}
