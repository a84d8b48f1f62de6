import type { Relationship } from '#libs/policy/domain';
import { entry, splitRef } from '#libs/shared/kernel';
import type { Question } from '../question.js';
import type { Search } from './dependents.js';
import type { Link, SchemaReach } from './reach.js';

/** Past this many marks, one mark on everything replaces the older half. */
const MAX_MARKS = 50_000;
const MAX_SEARCHES = 8;
/** Marking whole types costs less if it is only for one subject. */
const MAX_DEPENDENTS = { shared: 2000, personal: 100 };
/** In place of a subject. */
const EVERYONE = '*';

/** The objects that lean on the changed ones through any chain of the links, or undefined if that is not cheap to tell. */
export type FindDependents = (search: Search) => Promise<Iterable<string> | undefined>;

/** Changes that have reached other objects of these types, though it is not known yet which. */
interface Spread {
  readonly subject: string;
  readonly position: number;
  readonly changed: Set<string>;
  readonly types: Set<string>;
  readonly links: Set<Link>;
}

const covers = (spread: Spread, subject: string, type: string): boolean =>
  spread.types.has(type) && (spread.subject === EVERYONE || spread.subject === subject);

/** For any question, the last position in a tenant's log that could have changed its answer. */
export class ChangeMarks {
  /** By subject, and then by resource or resource type. A type has no colon, so the two cannot collide. */
  private readonly marks = new Map<string, Map<string, number>>();
  /** Each with its search. */
  private readonly spreading = new Map<Spread, Promise<void>>();
  private count = 0;

  constructor(
    private readonly reach: SchemaReach,
    /** Nothing is known of what happened up to here. */
    private floor: number,
  ) {}

  /** `type` is the resource's. */
  lastChange({ subject, resource }: Question, type: string): number {
    let last = Math.max(this.floor, this.marked(EVERYONE, type, resource), this.marked(subject, type, resource));
    for (const spread of this.spreading.keys())
      if (covers(spread, subject, type)) last = Math.max(last, spread.position);
    return last;
  }

  /** The searches that may yet show a question to be untouched. */
  searchesFor({ subject }: Question, type: string): Promise<void>[] {
    return [...this.spreading].filter(([spread]) => covers(spread, subject, type)).map(([, search]) => search);
  }

  /**
   * Notes that relationships were written or deleted. The marks are safe at once; by the time the promise
   * resolves they are also as narrow as they get.
   */
  async mark(changed: readonly Relationship[], position: number, findDependents: FindDependents): Promise<void> {
    const spreads = new Map<string, Spread>();
    for (const { resource, relation, subject: holder, subjectRelation, wildcard } of changed) {
      const { type } = splitRef(resource);
      const reach = this.reach.of(type, relation);
      const subject = reach.walked || wildcard || subjectRelation ? EVERYONE : holder;
      this.raise(subject, [resource], position);
      if (reach.elsewhere.size === 0) continue;
      const spread = entry(spreads, `${type} ${subject}`, (): Spread => ({
        subject,
        position,
        changed: new Set(),
        types: new Set(),
        links: new Set(),
      }));
      spread.changed.add(resource);
      for (const other of reach.elsewhere) spread.types.add(other);
      for (const link of reach.links) spread.links.add(link);
    }
    const sharedFirst = [...spreads.values()].sort(
      (a, b) => Number(b.subject === EVERYONE) - Number(a.subject === EVERYONE),
    );
    await Promise.all(sharedFirst.map((spread) => this.narrow(spread, findDependents)));
  }

  markAll(position: number): void {
    this.floor = Math.max(this.floor, position);
    for (const [subject, marks] of this.marks) {
      for (const [key, marked] of marks) if (marked <= this.floor && marks.delete(key)) this.count--;
      if (marks.size === 0) this.marks.delete(subject);
    }
  }

  private marked(subject: string, type: string, resource: string): number {
    const marks = this.marks.get(subject);
    return marks ? Math.max(marks.get(type) ?? 0, marks.get(resource) ?? 0) : 0;
  }

  private async narrow(spread: Spread, findDependents: FindDependents): Promise<void> {
    const { subject, position, changed, types, links } = spread;
    if (this.spreading.size >= MAX_SEARCHES) return this.raise(subject, types, position);
    const most = MAX_DEPENDENTS[subject === EVERYONE ? 'shared' : 'personal'];
    const finish = (dependents?: Iterable<string>): void => {
      this.raise(subject, dependents ?? types, position);
      this.spreading.delete(spread);
    };
    const search = findDependents({ changed, links, most }).then(finish, () => finish());
    this.spreading.set(spread, search);
    await search;
  }

  // Searches end in any order, so a mark never goes down.
  private raise(subject: string, keys: Iterable<string>, position: number): void {
    const marks = entry(this.marks, subject, () => new Map());
    const before = marks.size;
    for (const key of keys) marks.set(key, Math.max(position, marks.get(key) ?? 0));
    this.count += marks.size - before;
    if (this.count <= MAX_MARKS) return;
    const positions = Float64Array.from([...this.marks.values()].flatMap((own) => [...own.values()])).sort();
    this.markAll(positions[this.count - MAX_MARKS / 2] ?? position);
  }
}
