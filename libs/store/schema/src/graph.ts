import { entry } from '#libs/shared/kernel';
import type { Definition, Expression, SchemaModel } from './model.js';

/** A relation or permission of a type, as `course#view`. */
export type Node = string;

export const nodeOf = (type: string, name: string): Node => `${type}#${name}`;

/** A name or an arrow in a permission's expression. */
export type Leaf = Exclude<Expression, { kind: 'binary' | 'nil' }>;

/** One node reading another. */
export interface Edge {
  readonly from: Node;
  readonly to: Node;
  /** The relation that leads to the other object; undefined if both are on the same one. */
  readonly through?: string;
  /** Set for `through.all(…)`. */
  readonly asksAll?: true;
}

export function splitNode(node: Node): { type: string; name: string } {
  const [type = '', name = ''] = node.split('#');
  return { type, name };
}

export function leavesOf(expression: Expression): Leaf[] {
  if (expression.kind === 'binary') return [...leavesOf(expression.left), ...leavesOf(expression.right)];
  return expression.kind === 'nil' ? [] : [expression];
}

/** `through.all(x)` asks x of every object; any other arrow asks it of one. */
export const asksAll = (leaf: Leaf): boolean => leaf.kind === 'namedarrow' && leaf.functionName === 'all';

/** Whether an expression means "an active subject of the tenant", as composition puts before the `&` of a permission. */
export function isActiveGuard(type: string, expression: Expression): boolean {
  if (expression.kind === 'relationref') return type === 'tenant' && expression.relationName === 'is_active';
  if (expression.kind !== 'arrow') return false;
  const target = expression.targetRelationOrPermission;
  return (
    target === 'is_tenant_active' || (target === 'is_active' && expression.sourceRelation.relationName === 'tenant')
  );
}

/** How a property of nodes follows from the nodes that they read. `has` says what is known so far. */
export type NodeRule = (definition: Definition, name: string, has: (node: Node) => boolean) => boolean;

const graphs = new WeakMap<SchemaModel, SchemaGraph>();

/** Which parts of a schema read which. It knows the schema's shape only, and decides no question. */
export class SchemaGraph {
  private readonly edges = new Map<Node, Edge[]>();
  private readonly readers = new Map<Node, Edge[]>();
  /** The relations that an arrow goes through. */
  readonly walked = new Set<Node>();
  /** Those of them that an `.all` goes through. */
  readonly walkedByAll = new Set<Node>();
  /** The nodes that can hold for everyone at once, through gates alone. */
  readonly gates: ReadonlySet<Node>;
  /**
   * The nodes that read a `through.all(x)` where some type that `through` admits has no x. An object of that type fails
   * SpiceDB's check, but its LookupSubjects skips the object, so the two can disagree.
   */
  readonly readingUnevenAll: ReadonlySet<Node>;

  private constructor(readonly model: SchemaModel) {
    for (const definition of model.definitions.values()) {
      for (const { name, subjects } of definition.relations.values()) {
        const from = nodeOf(definition.name, name);
        const sets = subjects.flatMap(({ path, relationName }) => (relationName ? [nodeOf(path, relationName)] : []));
        this.edges.set(
          from,
          sets.map((to) => ({ from, to, through: name })),
        );
      }
      for (const { name, expression } of definition.permissions.values()) {
        const edges = leavesOf(expression).flatMap((leaf) => this.edgesOfLeaf(definition, name, leaf));
        this.edges.set(nodeOf(definition.name, name), edges);
        for (const { through } of edges) if (through) this.walked.add(nodeOf(definition.name, through));
        for (const leaf of leavesOf(expression)) {
          if (leaf.kind === 'namedarrow' && leaf.functionName === 'all')
            this.walkedByAll.add(nodeOf(definition.name, leaf.sourceRelation.relationName));
        }
      }
    }
    for (const edge of [...this.edges.values()].flat()) {
      const { from, through } = edge;
      const reads = through ? [edge, { from, to: nodeOf(splitNode(from).type, through) }] : [edge];
      for (const read of reads) entry(this.readers, read.to, () => []).push(read);
    }
    this.readingUnevenAll = this.above(
      [...this.edges.values()].flat().flatMap((edge) => (this.isUnevenAll(edge) ? [edge.from] : [])),
    );
    this.gates = this.solve((definition, name, has) => {
      const expression = definition.permissions.get(name)?.expression;
      if (expression) return this.follows(definition, expression, has);
      const open = definition.relations.get(name)?.subjects.some(({ wildcard }) => wildcard);
      return open || this.edgesOf(nodeOf(definition.name, name)).some(({ to }) => has(to));
    });
  }

  static of(model: SchemaModel): SchemaGraph {
    return entry(graphs, model, () => new SchemaGraph(model));
  }

  edgesOf(node: Node): readonly Edge[] {
    return this.edges.get(node) ?? [];
  }

  /** Who reads a node. An arrow also reads the relation that it goes through. */
  edgesTo(node: Node): readonly Edge[] {
    return this.readers.get(node) ?? [];
  }

  /** The nodes that a name or an arrow stands for. An arrow skips the types that lack its target. */
  targetsOf(definition: Definition, leaf: Leaf): Node[] {
    if (leaf.kind === 'relationref') return [nodeOf(definition.name, leaf.relationName)];
    const target = leaf.targetRelationOrPermission;
    const types = definition.relations.get(leaf.sourceRelation.relationName)?.subjects.map(({ path }) => path);
    return [...new Set(types)].map((type) => nodeOf(type, target)).filter((node) => this.has(node));
  }

  has(node: Node): boolean {
    const { type, name } = splitNode(node);
    const definition = this.model.definitions.get(type);
    return definition !== undefined && (definition.relations.has(name) || definition.permissions.has(name));
  }

  /** Some nodes and all that they read, the relations that arrows go through included. */
  below(nodes: Iterable<Node>): Set<Node> {
    const found = new Set(nodes);
    for (const node of found) {
      for (const { to, through } of this.edgesOf(node)) {
        found.add(to);
        if (through) found.add(nodeOf(splitNode(node).type, through));
      }
    }
    return found;
  }

  /** Some nodes and all that read them. */
  above(nodes: Iterable<Node>): Set<Node> {
    const found = new Set(nodes);
    for (const node of found) for (const { from } of this.edgesTo(node)) found.add(from);
    return found;
  }

  /**
   * The edges along which a node can be granted: whoever holds it is found at the end of a chain of them. They
   * leave out what only narrows a grant, which is the right of `-` and one side of `&`.
   */
  grantsOf(start: Node): { nodes: Set<Node>; edges: Edge[] } {
    const nodes = new Set([start]);
    const edges: Edge[] = [];
    for (const node of nodes) {
      const { type, name } = splitNode(node);
      const definition = this.model.definitions.get(type);
      const expression = definition?.permissions.get(name)?.expression;
      const own =
        definition && expression
          ? this.granting(definition, expression).flatMap((leaf) => this.edgesOfLeaf(definition, name, leaf))
          : this.edgesOf(node);
      edges.push(...own);
      for (const { to } of own) nodes.add(to);
    }
    return { nodes, edges };
  }

  /** The smallest set of nodes that is closed under a rule. */
  solve(rule: NodeRule): Set<Node> {
    const found = new Set<Node>();
    const queue = [...this.edges.keys()];
    for (const node of queue) {
      const { type, name } = splitNode(node);
      const definition = this.model.definitions.get(type);
      if (found.has(node) || !definition || !rule(definition, name, (other) => found.has(other))) continue;
      found.add(node);
      for (const { from } of this.edgesTo(node)) queue.push(from);
    }
    return found;
  }

  /** Whether an expression can let through someone who is in all of the nodes for which `has` is true. */
  follows(
    definition: Definition,
    expression: Expression,
    has: (node: Node) => boolean,
    shutOutBy: (excluded: Expression) => boolean = () => false,
  ): boolean {
    if (expression.kind === 'nil') return false;
    if (expression.kind !== 'binary') return this.targetsOf(definition, expression).some(has);
    const side = (name: 'left' | 'right'): boolean => this.follows(definition, expression[name], has, shutOutBy);
    if (expression.operator === 'union') return side('left') || side('right');
    return side('left') && (expression.operator === 'intersection' ? side('right') : !shutOutBy(expression.right));
  }

  private granting(definition: Definition, expression: Expression): Leaf[] {
    if (expression.kind !== 'binary') return leavesOf(expression);
    const { operator, left, right } = expression;
    if (operator === 'union') return [...this.granting(definition, left), ...this.granting(definition, right)];
    // Either side of `&` would do. The left is passed over if nearly everyone holds it.
    const wide = isActiveGuard(definition.name, left) || this.follows(definition, left, (node) => this.gates.has(node));
    return this.granting(definition, operator === 'intersection' && wide ? right : left);
  }

  private edgesOfLeaf(definition: Definition, permission: string, leaf: Leaf): Edge[] {
    const from = nodeOf(definition.name, permission);
    const through = leaf.kind === 'relationref' ? undefined : leaf.sourceRelation.relationName;
    return this.targetsOf(definition, leaf).map((to) => ({
      from,
      to,
      through,
      ...(asksAll(leaf) && { asksAll: true }),
    }));
  }

  private isUnevenAll({ from, to, through = '', asksAll }: Edge): boolean {
    const admitted = this.model.definitions.get(splitNode(from).type)?.relations.get(through)?.subjects ?? [];
    return asksAll === true && admitted.some(({ path }) => !this.has(nodeOf(path, splitNode(to).name)));
  }
}
