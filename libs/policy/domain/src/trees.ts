import { quote, refused } from '#libs/shared/kernel';

export const MAX_TREE_LEVELS = 12;

export interface Tree {
  /** What the nodes are called in messages. */
  readonly type: string;
  parentOf(id: string): Promise<string | undefined>;
  /** Only needed to move a node that may have others below it. */
  childrenOf?(id: string): Promise<string[]>;
}

/** Refuses to hang `id` under `parent` if that would close a cycle or make the tree too deep. */
export async function assertPlaceable(tree: Tree, id: string, parent: string | undefined): Promise<void> {
  if (parent === undefined) return;
  let levels = 0;
  for (let above: string | undefined = parent; above !== undefined; above = await tree.parentOf(above)) {
    if (above === id)
      throw refused(`parent ${quote(parent)} is ${tree.type} ${quote(id)} or lies below it; choose another`);
    levels++;
  }
  for (let row = [id]; row.length > 0; levels++) {
    row = (await Promise.all(row.map(async (node) => (await tree.childrenOf?.(node)) ?? []))).flat();
  }
  if (levels > MAX_TREE_LEVELS) {
    throw refused(
      `parent ${quote(parent)} would make the ${tree.type} tree ${levels} levels deep, and ${MAX_TREE_LEVELS} is the most; choose a higher one`,
    );
  }
}
