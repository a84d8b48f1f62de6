import { entry } from '#libs/shared/kernel';
import {
  type Edge,
  type Node,
  nodeOf,
  policyNeeds,
  SchemaGraph,
  type SchemaModel,
  splitNode,
} from '#libs/store/schema';

const analyzed = new WeakMap<SchemaModel, SchemaRecursion>();

/** Tells from a schema's shape which permissions can loop, given cyclic data. */
export class SchemaRecursion {
  readonly graph: SchemaGraph;
  private readonly finite: ReadonlySet<Node>;
  private readonly looping = new Map<Node, boolean>();
  private readonly forking = new Map<Node, boolean>();
  private readonly readsForking = new Map<Node, boolean>();

  private constructor(readonly model: SchemaModel) {
    const graph = (this.graph = SchemaGraph.of(model));
    this.finite = graph.solve(({ name: type }, name, has) =>
      graph.edgesOf(nodeOf(type, name)).every(({ to }) => has(to)),
    );
  }

  static of(model: SchemaModel): SchemaRecursion {
    return entry(analyzed, model, () => new SchemaRecursion(model));
  }

  /** Whether a node reads itself, or reads one that does. Only data decides how deep its evaluation goes. */
  isUnbounded(node: Node): boolean {
    return !this.finite.has(node);
  }

  /** Whether any data that commands accept can make the evaluation of a node go round in a loop. */
  canLoop(start: Node): boolean {
    return this.isUnbounded(start) && [...this.graph.below([start])].some((node) => this.loopsAt(node));
  }

  /**
   * Whether a loop below this node can fork, as in `view = parent->view + linked->view`. SpiceDB follows a loop until its
   * depth limit, so a loop that forks on each round costs it exponential time and memory.
   */
  canFork(start: Node): boolean {
    return entry(
      this.readsForking,
      start,
      () => this.isUnbounded(start) && [...this.graph.below([start])].some((node) => this.forksAt(node)),
    );
  }

  private forksAt(node: Node): boolean {
    return entry(this.forking, node, () => {
      const { graph } = this;
      const routesInto = (targets: (to: Node) => boolean): number =>
        graph.edgesOf(node).reduce((sum, edge) => sum + (targets(edge.to) ? this.routesOf(edge) : 0), 0);
      if (routesInto((to) => this.isUnbounded(to)) < 2) return false;
      const leadingBack = graph.above([node]);
      if (routesInto((to) => leadingBack.has(to)) < 2) return false;
      return this.loopsAt(node);
    });
  }

  /** Whether data can lead from a node back to itself. Commands keep `parent` and each bundled relation free of cycles. */
  private loopsAt(node: Node): boolean {
    return entry(this.looping, node, () => {
      if (!this.isUnbounded(node)) return false;
      const { graph } = this;
      const leadingBack = graph.above([node]);
      const links = [...graph.below([node])]
        .flatMap((other) => graph.edgesOf(other))
        .flatMap(({ from, to, through }) =>
          through && leadingBack.has(to) ? [{ type: splitNode(from).type, name: through }] : [],
        );
      const isTree = ({ type, name }: { type: string; name: string }): boolean =>
        name === links[0]?.name && (name === 'parent' || policyNeeds().written.has(nodeOf(type, name)));
      return !links.every(isTree);
    });
  }

  /** SpiceDB follows an arrow once for each admitted form of a type, and in a lookup follows `.all` once for each object. */
  private routesOf({ from, to, through, asksAll }: Edge): number {
    const { type, name } = splitNode(from);
    if (through === undefined || through === name) return 1;
    const admitted = this.model.definitions.get(type)?.relations.get(through)?.subjects ?? [];
    return asksAll ? 2 : admitted.filter(({ path }) => path === splitNode(to).type).length;
  }
}
