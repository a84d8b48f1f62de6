import { entry } from '#libs/shared/kernel';
import { asksAll, type Expression, isActiveGuard, nodeOf, SchemaGraph, type SchemaModel } from '#libs/store/schema';

export type Arrow = Extract<Expression, { sourceRelation: unknown }>;
export type Binary = Extract<Expression, { kind: 'binary' }>;

/** Whether an expression is `tenant->is_active & …`, which limits what follows to the tenant's active subjects. */
export const isGuarded = (type: string, { operator, left }: Binary): boolean =>
  operator === 'intersection' && isActiveGuard(type, left);

/** What is true of an expression on every object, going by the schema alone. */
export interface Traits {
  /** The types of subject that can be named in it. With none, it is a "state": it rests on wildcards alone, like a status. */
  readonly subjects: Set<string>;
  /** The relations and permissions that it is granted through, as `type#name`. */
  readonly members: Set<string>;
  /** It has an `&`, a `-` or an `.all`, so a subject can hold a part of it and still be denied. */
  narrowed: boolean;
}

/** What can be told from a schema without looking at any tenant. */
export class SchemaShape {
  private readonly known = new Map<Expression | string, Traits>();
  private readonly attainable = new Map<string, ReadonlySet<string>>();

  constructor(readonly model: SchemaModel) {}

  expression(type: string, name: string): Expression | undefined {
    return this.model.definitions.get(type)?.permissions.get(name)?.expression;
  }

  /** Empty if the name is not a relation of the type. */
  allowed(type: string, relation: string): readonly { path: string; relationName?: string; wildcard: boolean }[] {
    return this.model.definitions.get(type)?.relations.get(relation)?.subjects ?? [];
  }

  declares(type: string, name: string): boolean {
    return this.expression(type, name) !== undefined || this.allowed(type, name).length > 0;
  }

  /** Whether a subject of a type can hold a relation itself, and not only through a set or a wildcard. */
  admits(type: string, relation: string, subjectType: string): boolean {
    return this.allowed(type, relation).some((it) => it.path === subjectType && !it.wildcard && !it.relationName);
  }

  /** A relation such as `user: user` says whose object this is. It is not a role that someone else could be given. */
  isIdentity(type: string, relation: string): boolean {
    return this.allowed(type, relation).every(({ path }) => path === relation);
  }

  /** Whether any relationships at all could give a subject of some type a permission. */
  canHold(subjectType: string, type: string, permission: string): boolean {
    const graph = SchemaGraph.of(this.model);
    const nodes = entry(this.attainable, subjectType, () =>
      graph.solve((definition, name, has) => {
        const expression = definition.permissions.get(name)?.expression;
        if (expression) return graph.follows(definition, expression, has);
        return this.allowed(definition.name, name).some(({ path, relationName }) =>
          relationName ? has(nodeOf(path, relationName)) : path === subjectType,
        );
      }),
    );
    return nodes.has(nodeOf(type, permission));
  }

  isState(type: string, part: Expression | string): boolean {
    return this.traits(type, part).subjects.size === 0;
  }

  /** `part` is an expression, or the name of a relation or permission. */
  traits(type: string, part: Expression | string): Traits {
    return entry(this.known, typeof part === 'string' ? `${type}#${part}` : part, () => {
      const traits: Traits = { subjects: new Set(), members: new Set(), narrowed: false };
      this.gather(type, part, traits);
      return traits;
    });
  }

  private gather(type: string, part: Expression | string, traits: Traits): void {
    if (typeof part === 'string') {
      if (traits.members.has(`${type}#${part}`)) return;
      traits.members.add(`${type}#${part}`);
      const expression = this.expression(type, part);
      if (expression) this.gather(type, expression, traits);
      for (const { path, relationName, wildcard } of this.allowed(type, part)) {
        if (relationName) this.gather(path, relationName, traits);
        else if (!wildcard) traits.subjects.add(path);
      }
    } else if (part.kind === 'binary') {
      traits.narrowed ||= part.operator !== 'union';
      // The guard names every subject of the tenant, but grants to none of them.
      if (!isGuarded(type, part)) this.gather(type, part.left, traits);
      if (part.operator !== 'exclusion') this.gather(type, part.right, traits);
    } else if (part.kind === 'relationref') {
      this.gather(type, part.relationName, traits);
    } else if (part.kind !== 'nil') {
      traits.narrowed ||= asksAll(part);
      for (const { path } of this.allowed(type, part.sourceRelation.relationName))
        this.gather(path, part.targetRelationOrPermission, traits);
    }
  }
}
