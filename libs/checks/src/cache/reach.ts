import { entry } from '#libs/kernel';
import { type Definition, type Expression, nodeOf, type SchemaModel, splitNode } from '#libs/schema';

/** A relation by which objects of one type lean on objects of another. */
export interface Link {
  readonly type: string;
  readonly relation: string;
  readonly toType: string;
}

/** Whose answers, on which resources, a change to one relation can alter. */
export interface Reach {
  /** The types whose answers can change on objects other than the one written to. */
  readonly elsewhere: ReadonlySet<string>;
  /** The links that lead from those objects to the one written to. */
  readonly links: readonly Link[];
  /** An arrow goes through the relation, so even a plain user in it can matter to everyone. */
  readonly walked: boolean;
}

interface Reader {
  readonly node: string;
  /** Set if it reads the node on another object than its own. */
  readonly link?: Link;
}

/** Which parts of a schema read which. It follows the schema's shape only, and decides nothing. */
export class SchemaReach {
  private readonly readers = new Map<string, Reader[]>();
  private readonly walked = new Set<string>();
  private readonly reaches = new Map<string, Reach>();
  private readonly originals = new Map<string, Map<string, string>>();

  constructor(model: SchemaModel) {
    for (const definition of model.definitions.values()) {
      const type = definition.name;
      for (const { name, subjects } of definition.relations.values()) {
        for (const { path, relationName } of subjects) {
          if (relationName)
            this.add(nodeOf(path, relationName), nodeOf(type, name), { type, relation: name, toType: path });
        }
      }
      for (const { name, expression } of definition.permissions.values())
        this.addAll(definition, nodeOf(type, name), expression);
      this.originals.set(type, new Map([...definition.api.keys()].map((name) => [name, originalOf(definition, name)])));
    }
  }

  of(type: string, relation: string): Reach {
    const start = nodeOf(type, relation);
    return entry(this.reaches, start, () => {
      const elsewhere = new Set<string>();
      const seen = new Set<string>();
      const links = new Map<string, Link>();
      const queue = [{ node: start, remote: false }];
      for (const { node, remote } of queue) {
        if (seen.has(`${node} ${remote}`)) continue;
        seen.add(`${node} ${remote}`);
        if (remote) elsewhere.add(splitNode(node).type);
        for (const { node: next, link } of this.readers.get(node) ?? []) {
          if (link) links.set(Object.values(link).join(' '), link);
          queue.push({ node: next, remote: remote || link !== undefined });
        }
      }
      return { elsewhere, links: [...links.values()], walked: this.walked.has(start) };
    });
  }

  /** The permission that this one merely renames, or itself: Studio's thirty are four questions. */
  original(type: string, permission: string): string {
    return this.originals.get(type)?.get(permission) ?? permission;
  }

  private add(read: string, node: string, link?: Link): void {
    entry(this.readers, read, () => []).push({ node, link });
  }

  private addAll(definition: Definition, node: string, expression: Expression): void {
    if (expression.kind === 'binary') {
      this.addAll(definition, node, expression.left);
      this.addAll(definition, node, expression.right);
    } else if (expression.kind === 'relationref') {
      this.add(nodeOf(definition.name, expression.relationName), node);
    } else if (expression.kind !== 'nil') {
      const through = expression.sourceRelation.relationName;
      this.walked.add(nodeOf(definition.name, through));
      this.add(nodeOf(definition.name, through), node);
      for (const { path } of definition.relations.get(through)?.subjects ?? []) {
        this.add(nodeOf(path, expression.targetRelationOrPermission), node, {
          type: definition.name,
          relation: through,
          toType: path,
        });
      }
    }
  }
}

function originalOf({ permissions, api }: Definition, name: string): string {
  const expression = permissions.get(name)?.expression;
  if (expression?.kind !== 'relationref' || !permissions.has(expression.relationName)) return name;
  // Warnings belong to a name, so a permission that has any is not interchangeable.
  return api.get(name)?.length || api.get(expression.relationName)?.length ? name : expression.relationName;
}
