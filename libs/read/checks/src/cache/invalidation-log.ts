import type { Relationship } from '#libs/policy/domain';
import { entry, splitRef, within } from '#libs/shared/kernel';
import type { Question } from '../question.js';
import type { Search } from './dependents.js';
import { isPersonal, type Link, type SchemaDependencies } from './schema-dependencies.js';

/** Past this many entries, the older half is dropped, and every answer as old as they are is invalidated instead. */
const MAX_ENTRIES = 50_000;
const MAX_SEARCHES = 8;
const MAX_PENDING = 32;
/** A search gives up past this many objects. For one subject it gives up sooner, as invalidating whole types is cheap then. */
const MAX_DEPENDENTS = { shared: 2000, personal: 100 };
/** Stands in for the subject when a change can affect any subject. */
export const EVERYONE = '*';

/** How long a read waits for a search that may show a stored answer to be still right. */
const SEARCH_PATIENCE_MS = 250;

/** Waits a short while for some searches to end. That is usually quicker than asking SpiceDB again. */
export async function waitForSearches(searches: readonly Promise<void>[]): Promise<void> {
  if (searches.length === 0) return;
  await within(SEARCH_PATIENCE_MS, 'SpiceDB', Promise.all(new Set(searches))).catch(() => undefined);
}

/** Finds the objects whose answers depend on the changed ones. Undefined if there are too many to find cheaply. */
export type FindDependents = (search: Search) => Promise<Iterable<string> | undefined>;

/** Changes whose dependents have not been found yet. Meanwhile every object of `types` counts as changed. */
interface PendingInvalidation {
  readonly subject: string;
  readonly position: number;
  readonly changed: Set<string>;
  readonly types: Set<string>;
  readonly links: Set<Link>;
  readonly findDependents: FindDependents;
  /** Set once the search has begun. */
  search?: Promise<void>;
}

const covers = (pending: PendingInvalidation, subject: string, type: string): boolean =>
  pending.types.has(type) && (pending.subject === EVERYONE || pending.subject === subject);

/**
 * Tells, for any question, the last position in a tenant's log that could have changed its answer. A cached answer
 * from that position or a later one is still right.
 */
export class InvalidationLog {
  /** Positions by subject, and then by resource or resource type. A type has no colon, so the two cannot collide. */
  private readonly entries = new Map<string, Map<string, number>>();
  private readonly pending = new Set<PendingInvalidation>();
  private searches = 0;
  private count = 0;

  constructor(
    private readonly dependencies: SchemaDependencies,
    /** Every question counts as changed at this position, because earlier changes are not on record. */
    private floor: number,
  ) {}

  /** `type` is the type of the question's resource. */
  lastChange({ subject, resource }: Question, type: string): number {
    let last = Math.max(
      this.floor,
      this.positionOf(EVERYONE, type, resource),
      this.positionOf(subject, type, resource),
    );
    for (const pending of this.pending) if (covers(pending, subject, type)) last = Math.max(last, pending.position);
    return last;
  }

  /** How many changes are on record. */
  get size(): number {
    return this.count;
  }

  /** The resources of a type whose answers for a subject may have changed after a position. Undefined if all may have. */
  resourcesChanged(subject: string, type: string, after: number): string[] | undefined {
    if (this.lastChange({ subject, permission: '', resource: type }, type) > after) return undefined;
    const changed: string[] = [];
    for (const whose of [EVERYONE, subject]) {
      for (const [resource, position] of this.entries.get(whose) ?? [])
        if (position > after && resource.startsWith(`${type}:`)) changed.push(resource);
    }
    return changed;
  }

  /** The subjects whose answers on a resource may have changed after a position. Undefined if everyone's may have. */
  subjectsChanged(resource: string, type: string, after: number): string[] | undefined {
    const hasChanged = (subject: string): boolean =>
      this.lastChange({ subject, permission: '', resource }, type) > after;
    if (hasChanged(EVERYONE)) return undefined;
    const subjects = new Set([...this.entries.keys(), ...[...this.pending].map(({ subject }) => subject)]);
    return [...subjects].filter(hasChanged);
  }

  /** The searches that may yet show that a subject's answers on a type were not affected. It begins those that wait. */
  searchesFor(subject: string, type: string): Promise<void>[] {
    return [...this.pending].filter((pending) => covers(pending, subject, type)).map((pending) => this.narrow(pending));
  }

  /**
   * Records that relationships were written or deleted. All that they might affect is invalidated before this
   * returns. When the promise resolves, the changes for everyone have been narrowed from whole types to the objects that
   * depend on them. One subject's are narrowed by `searchesFor`: in a large tenant, that subject seldom asks soon.
   */
  async record(changed: readonly Relationship[], position: number, findDependents: FindDependents): Promise<void> {
    const batch = new Map<string, PendingInvalidation>();
    for (const relationship of changed) {
      const { resource, relation } = relationship;
      const { type } = splitRef(resource);
      const impact = this.dependencies.impactOf(type, relation);
      if (!impact) return this.invalidateAll(position);
      const subject = isPersonal(relationship, impact) ? relationship.subject : EVERYONE;
      this.raise(subject, [resource], position);
      if (impact.dependentTypes.size === 0) continue;
      const pending = entry(batch, `${type} ${subject}`, (): PendingInvalidation => ({
        subject,
        position,
        changed: new Set(),
        types: new Set(),
        links: new Set(),
        findDependents,
      }));
      pending.changed.add(resource);
      for (const other of impact.dependentTypes) pending.types.add(other);
      for (const link of impact.links) pending.links.add(link);
    }
    for (const pending of batch.values()) this.pending.add(pending);
    const searches = [...batch.values()].flatMap((pending) =>
      pending.subject === EVERYONE ? [this.narrow(pending)] : [],
    );
    for (const oldest of this.pending) if (this.pending.size > MAX_PENDING && !oldest.search) this.settle(oldest);
    await Promise.all(searches);
  }

  invalidateAll(position: number): void {
    this.floor = Math.max(this.floor, position);
    for (const [subject, entries] of this.entries) {
      for (const [key, at] of entries) if (at <= this.floor && entries.delete(key)) this.count--;
      if (entries.size === 0) this.entries.delete(subject);
    }
  }

  private positionOf(subject: string, type: string, resource: string): number {
    const entries = this.entries.get(subject);
    return entries ? Math.max(entries.get(type) ?? 0, entries.get(resource) ?? 0) : 0;
  }

  private narrow(pending: PendingInvalidation): Promise<void> {
    if (pending.search) return pending.search;
    if (this.searches >= MAX_SEARCHES) return Promise.resolve(this.settle(pending));
    this.searches++;
    const { subject, changed, links, findDependents } = pending;
    const most = MAX_DEPENDENTS[subject === EVERYONE ? 'shared' : 'personal'];
    const finish = (dependents?: Iterable<string>): void => {
      this.searches--;
      this.settle(pending, dependents);
    };
    return (pending.search = findDependents({ changed, links, most }).then(finish, () => finish()));
  }

  /** Without `dependents`, the whole types stay invalidated. */
  private settle(pending: PendingInvalidation, dependents?: Iterable<string>): void {
    this.raise(pending.subject, dependents ?? pending.types, pending.position);
    this.pending.delete(pending);
  }

  // Searches end in any order, so an entry must never be lowered.
  private raise(subject: string, keys: Iterable<string>, position: number): void {
    const entries = entry(this.entries, subject, () => new Map());
    const before = entries.size;
    for (const key of keys) entries.set(key, Math.max(position, entries.get(key) ?? 0));
    this.count += entries.size - before;
    if (this.count <= MAX_ENTRIES) return;
    const positions = Float64Array.from([...this.entries.values()].flatMap((own) => [...own.values()])).sort();
    this.invalidateAll(positions[this.count - MAX_ENTRIES / 2] ?? position);
  }
}
