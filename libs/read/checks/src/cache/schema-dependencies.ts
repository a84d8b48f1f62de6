import type { Relationship } from '#libs/policy/domain';
import { entry } from '#libs/shared/kernel';
import {
  type Definition,
  type Edge,
  type Node,
  nodeOf,
  SchemaGraph,
  type SchemaModel,
  splitNode,
} from '#libs/store/schema';

/**
 * A kind of relationship through which other objects depend on an object of `toType`: either those of a relation that
 * an arrow follows, or all whose subject is its set `toRelation`.
 */
export type Link = { readonly toType: string } & (
  { readonly type: string; readonly relation: string } | { readonly toRelation: string }
);

/** Whose answers, on which resources, a change to one relation can alter. */
export interface ChangeImpact {
  /** The types whose answers can change on objects other than the one written to. */
  readonly dependentTypes: ReadonlySet<string>;
  /** The links that lead from those objects to the one written to. Equal links are the same object. */
  readonly links: ReadonlySet<Link>;
  /** An arrow follows the relation, so adding one user to it can change the answers for other users too. */
  readonly followedByArrow: boolean;
}

/** Whether a changed relationship can change only the answers of its own subject. */
export const isPersonal = ({ wildcard, subjectRelation }: Relationship, { followedByArrow }: ChangeImpact): boolean =>
  !followedByArrow && !wildcard && !subjectRelation;

const analyzed = new WeakMap<SchemaModel, SchemaDependencies>();

/** Works out from a schema's shape which answers a change can affect. It never evaluates a permission. */
export class SchemaDependencies {
  private readonly graph: SchemaGraph;
  private readonly impacts = new Map<Node, ChangeImpact>();
  private readonly links = new Map<string, Link>();
  private readonly originals = new Map<string, Map<string, string>>();
  /** The nodes that can hold for one user and not for another. */
  private readonly personal: ReadonlySet<Node>;

  constructor(private readonly model: SchemaModel) {
    this.graph = SchemaGraph.of(model);
    const naming: Node[] = [];
    for (const definition of model.definitions.values()) {
      const { name: type, api, relations } = definition;
      this.originals.set(type, new Map([...api.keys()].map((name) => [name, originalOf(definition, name)])));
      for (const { name, subjects } of relations.values())
        if (subjects.some(({ path, wildcard }) => path === 'user' && !wildcard)) naming.push(nodeOf(type, name));
    }
    this.personal = this.graph.above(naming);
  }

  static of(model: SchemaModel): SchemaDependencies {
    return entry(analyzed, model, () => new SchemaDependencies(model));
  }

  /** Undefined if the schema has no such relation. Nothing is known then of what the change affects. */
  impactOf(type: string, relation: string): ChangeImpact | undefined {
    const start = nodeOf(type, relation);
    if (!this.graph.has(start)) return undefined;
    return entry(this.impacts, start, () => {
      const crossings = this.crossingsAbove(start);
      const remote = this.graph.above(crossings.map(({ from }) => from));
      return {
        dependentTypes: new Set([...remote].map((node) => splitNode(node).type)),
        links: new Set(crossings.map((edge) => this.linkOf(edge))),
        followedByArrow: this.graph.walked.has(start),
      };
    });
  }

  /** The links through which a change to a relation reaches some nodes on other objects. `reads` is all that they read. */
  linksWithin(relation: Node, reads: ReadonlySet<Node>): Link[] {
    return this.crossingsAbove(relation).flatMap((edge) => (reads.has(edge.from) ? [this.linkOf(edge)] : []));
  }

  /** For `permission a = b`, gives `b`, so that both names share their cached answers. Otherwise gives the name itself. */
  original(type: string, permission: string): string {
    return this.originals.get(type)?.get(permission) ?? permission;
  }

  /** Whether one list can answer for all users: SpiceDB's lookup agrees with its check, and all get the same warnings. */
  canListHolders(type: string, permission: string): boolean {
    if (this.graph.readingUnevenAll.has(nodeOf(type, permission))) return false;
    const warnings = this.model.definitions.get(type)?.api.get(permission) ?? [];
    return warnings.every((warning) => !this.personal.has(nodeOf(type, warning.permission)));
  }

  private crossingsAbove(start: Node): Edge[] {
    return [...this.graph.above([start])]
      .flatMap((node) => this.graph.edgesTo(node))
      .filter(({ through }) => through !== undefined);
  }

  private linkOf({ from, to, through = '' }: Edge): Link {
    const [reader, read] = [splitNode(from), splitNode(to)];
    const link: Link =
      reader.name === through
        ? { toType: read.type, toRelation: read.name }
        : { toType: read.type, type: reader.type, relation: through };
    return entry(this.links, JSON.stringify(link), () => link);
  }
}

function originalOf({ permissions, api }: Definition, name: string): string {
  const expression = permissions.get(name)?.expression;
  if (expression?.kind !== 'relationref' || !permissions.has(expression.relationName)) return name;
  // Warnings belong to a name, so a permission that has any is not interchangeable.
  return api.get(name)?.length || api.get(expression.relationName)?.length ? name : expression.relationName;
}
