import type { Relationship } from '#libs/policy/domain';
import { entry, splitRef } from '#libs/shared/kernel';
import { ALL, type Change, type IndexedPermission } from '#libs/store/answer-index';
import { type Node, nodeOf, splitNode } from '#libs/store/schema';
import { findDependents } from '../../cache/dependents.js';
import { isPersonal, type Link, SchemaDependencies } from '../../cache/schema-dependencies.js';
import type { Snapshot } from '../../snapshot.js';
import { definitionOf } from '../definitions.js';

/** Past these, a search for the objects that depend on changed ones gives up. */
const SHARED_SEARCH = { most: 20_000, mostReads: 10_000 };
const PERSONAL_SEARCH = { most: 100, mostReads: 100 };
/** With more objects than this, the changes of single users to one relation are searched for together. */
const MAX_SEARCHED_APART = 50;
/** A resource that changes for more users than this counts as changed for everyone. */
const MAX_SUBJECTS_APART = 20;
/** Past this many, building anew is cheaper than keeping track. */
const MAX_CHANGES = 100_000;

/** What has been written to, or deleted from, one relation. */
interface Written {
  /** The objects on which anyone's answers can have changed. */
  readonly shared: Set<string>;
  /** By object, the subjects whose own answers alone can have. */
  readonly personal: Map<string, Set<string>>;
}

/** Collects changed relationships, and works out which answers of the indexed permissions they can have changed. */
export class ChangeFinder {
  private readonly dependencies: SchemaDependencies;
  private readonly written = new Map<Node, Written>();
  private readonly found = new Map<IndexedPermission, Map<string, Change> | 'all'>();
  private count = 0;

  /** `snapshot` is of the state after the changes. */
  constructor(
    private readonly snapshot: Snapshot,
    private readonly permissions: readonly IndexedPermission[],
  ) {
    this.dependencies = SchemaDependencies.of(snapshot.model);
  }

  add(relationship: Relationship): void {
    const { resource, relation, subject } = relationship;
    const { type } = splitRef(resource);
    const impact = this.dependencies.impactOf(type, relation);
    // No permission reads a relation that the schema lacks.
    if (!impact) return;
    const { shared, personal } = entry(this.written, nodeOf(type, relation), (): Written => ({
      shared: new Set(),
      personal: new Map(),
    }));
    if (++this.count > MAX_CHANGES) return;
    if (isPersonal(relationship, impact)) entry(personal, resource, () => new Set()).add(subject);
    else shared.add(resource);
  }

  /** For each permission that is affected, its changes, or 'all' if any of its answers may have changed. */
  async find(): Promise<Map<IndexedPermission, Change[] | 'all'>> {
    for (const [node, written] of this.written) await this.trace(node, written);
    return new Map([...this.found].map(([permission, it]) => [permission, it === 'all' ? it : [...it.values()]]));
  }

  private async trace(node: Node, { shared, personal }: Written): Promise<void> {
    const { type } = splitNode(node);
    const [local, remote, links] = [[] as IndexedPermission[], [] as IndexedPermission[], new Set<Link>()];
    for (const permission of this.permissions) {
      const reads = definitionOf(this.snapshot.model, permission)?.reads;
      if (!reads?.has(node)) continue;
      if (this.count > MAX_CHANGES) this.found.set(permission, 'all');
      if (this.found.get(permission) === 'all') continue;
      const own = this.dependencies.linksWithin(node, reads);
      for (const link of own) links.add(link);
      if (own.length > 0) remote.push(permission);
      if (permission.type === type) local.push(permission);
    }
    this.note(local, [ALL], [...shared]);
    for (const [object, subjects] of personal) this.note(local, [...subjects], [object]);
    if (remote.length === 0) return;

    const search = (changed: Iterable<string>, limits: typeof SHARED_SEARCH): Promise<string[] | undefined> =>
      findDependents(this.snapshot, { changed: new Set(changed), links, ...limits });
    if (shared.size > 0) this.note(remote, [ALL], await search(shared, SHARED_SEARCH));
    if (personal.size <= MAX_SEARCHED_APART) {
      for (const [object, subjects] of personal)
        this.note(remote, [...subjects], await search([object], PERSONAL_SEARCH));
      return;
    }
    const subjects = new Set([...personal.values()].flatMap((some) => [...some]));
    this.note(remote, [...subjects], await search(personal.keys(), SHARED_SEARCH));
  }

  /** Without `objects`, every resource counts as changed. */
  private note(permissions: readonly IndexedPermission[], subjects: string[], objects: string[] | undefined): void {
    const whose = objects && subjects.length > MAX_SUBJECTS_APART ? [ALL] : subjects;
    for (const permission of permissions) {
      const changes = entry(this.found, permission, () => new Map());
      if (changes === 'all') continue;
      for (const resource of objects?.filter((it) => splitRef(it).type === permission.type) ?? [ALL])
        for (const subject of whose) changes.set(`${resource}\t${subject}`, { resource, subject });
      if (changes.has(`${ALL}\t${ALL}`) || changes.size > MAX_CHANGES) this.found.set(permission, 'all');
    }
  }
}
