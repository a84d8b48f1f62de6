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

/** The relationships by which objects lean on an object of `toType`: an arrow's, or all that name one of its sets. */
export type Link = { readonly toType: string } & (
  { readonly type: string; readonly relation: string } | { readonly toRelation: string }
);

/** Whose answers, on which resources, a change to one relation can alter. */
export interface Reach {
  /** The types whose answers can change on objects other than the one written to. */
  readonly elsewhere: ReadonlySet<string>;
  /** The links that lead from those objects to the one written to. Equal links are the same object. */
  readonly links: ReadonlySet<Link>;
  /** An arrow goes through the relation, so even a plain user in it can matter to everyone. */
  readonly walked: boolean;
}

/** What the cache needs to know of a schema's shape. It decides nothing. */
export class SchemaReach {
  private readonly graph: SchemaGraph;
  private readonly reaches = new Map<Node, Reach>();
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

  of(type: string, relation: string): Reach {
    const start = nodeOf(type, relation);
    return entry(this.reaches, start, () => {
      const crossings = [...this.graph.above([start])]
        .flatMap((node) => this.graph.edgesTo(node))
        .filter(({ through }) => through !== undefined);
      const remote = this.graph.above(crossings.map(({ from }) => from));
      return {
        elsewhere: new Set([...remote].map((node) => splitNode(node).type)),
        links: new Set(crossings.map((edge) => this.linkOf(edge))),
        walked: this.graph.walked.has(start),
      };
    });
  }

  /** The permission that this one merely renames, or itself: Studio's thirty are four questions. */
  original(type: string, permission: string): string {
    return this.originals.get(type)?.get(permission) ?? permission;
  }

  /** Whether all users who hold a permission on one resource get the same warnings with it. */
  warnsAllAlike(type: string, permission: string): boolean {
    const warnings = this.model.definitions.get(type)?.api.get(permission) ?? [];
    return warnings.every((warning) => !this.personal.has(nodeOf(type, warning.permission)));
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
