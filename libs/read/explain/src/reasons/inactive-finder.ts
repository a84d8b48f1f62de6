import type { GrantListing, Relationship } from '#libs/policy/domain';
import type { Question } from '#libs/read/checks';
import { asksAll, type Expression, nodeOf, SchemaGraph } from '#libs/store/schema';
import { BudgetExceeded, type Evidence, typeOf } from './evidence.js';

/** A grant that gives nothing at present. */
export interface InactiveGrant extends GrantListing {
  readonly state: 'pending' | 'suspended' | 'ended';
  /** When it starts, or when it ended. */
  readonly time?: string;
  /** What SpiceDB would hold if it were active. */
  readonly relationships: readonly Relationship[];
}

/** The grants that a part of a permission waits for: none if it holds already, undefined if they would not do. */
type Lacking = readonly InactiveGrant[] | undefined;

/** A relationship that SpiceDB has, or one that an inactive grant would write. */
interface Link extends Relationship {
  readonly of?: InactiveGrant;
}

function fewest(ways: readonly Lacking[]): Lacking {
  return ways.filter((way) => way !== undefined).sort((a, b) => a.length - b.length)[0];
}

function together(parts: readonly Lacking[]): Lacking {
  return parts.includes(undefined) ? undefined : [...new Set(parts.flatMap((part) => part ?? []))];
}

/** After a denial, finds the inactive grants that are its reason. Like all of Explain, it has no say in the verdict. */
class InactiveFinder {
  private readonly links: Link[];
  /** The relations and permissions that read a relation which one of the grants would write. */
  private readonly affected: ReadonlySet<string>;
  private readonly seen = new Map<string, Lacking>();

  constructor(
    private readonly evidence: Evidence,
    grants: readonly InactiveGrant[],
  ) {
    this.links = grants.flatMap((grant) => grant.relationships.map((it) => ({ ...it, of: grant })));
    const written = this.links.map(({ resource, relation }) => nodeOf(typeOf(resource), relation));
    this.affected = SchemaGraph.of(evidence.shape.model).above(written);
  }

  async of(object: string, part: Expression | string): Promise<Lacking> {
    if (typeof part === 'string') return this.named(object, part);
    if (part.kind === 'nil') return undefined;
    if (part.kind === 'relationref') return this.named(object, part.relationName);
    if (part.kind !== 'binary') {
      const links = [
        ...(await this.evidence.links(object, part)),
        ...this.absent(object, part.sourceRelation.relationName),
      ];
      if (!asksAll(part)) return fewest(await this.along(links, part.targetRelationOrPermission));
      const present = links.filter((link: Link) => !link.of);
      return present.length > 0 ? together(await this.along(present, part.targetRelationOrPermission)) : undefined;
    }
    const left = await this.of(object, part.left);
    if (part.operator === 'union') return fewest([left, await this.of(object, part.right)]);
    if (!left) return undefined;
    if (part.operator === 'intersection') return together([left, await this.of(object, part.right)]);
    return (await this.evidence.holds(object, part.right)) ? undefined : left;
  }

  private async named(object: string, name: string): Promise<Lacking> {
    if (await this.evidence.holds(object, name)) return [];
    const key = `${name}@${object}`;
    if (!this.affected.has(nodeOf(typeOf(object), name)) || this.seen.has(key)) return this.seen.get(key);
    // Data that loops comes back here, and must find nothing.
    this.seen.set(key, undefined);
    const expression = this.evidence.shape.expression(typeOf(object), name);
    const lacking = await (expression ? this.of(object, expression) : this.inRelation(object, name));
    this.seen.set(key, lacking);
    return lacking;
  }

  private async inRelation(object: string, relation: string): Promise<Lacking> {
    const absent = this.absent(object, relation);
    const own = absent.find(({ subject, subjectRelation }) => subject === this.evidence.subject && !subjectRelation);
    if (own?.of) return [own.of];
    const sets = [...(await this.evidence.holders(object, relation)), ...absent.filter((it) => it.subjectRelation)];
    return fewest(await this.along(sets));
  }

  private async along(links: readonly Link[], target?: string): Promise<Lacking[]> {
    const nameOf = ({ subjectRelation = '' }: Link): string => target ?? subjectRelation;
    // Asked together first, these share one call to SpiceDB.
    await Promise.all(links.map((link) => this.evidence.holds(link.subject, nameOf(link))));
    const ways: Lacking[] = [];
    for (const link of links)
      ways.push(together([await this.named(link.subject, nameOf(link)), link.of ? [link.of] : []]));
    return ways;
  }

  private absent(object: string, name: string): Link[] {
    return this.links.filter(({ resource, relation }) => resource === object && relation === name);
  }
}

/** Those of some inactive grants that are all that a denied question lacks. Empty if it lacks more. */
export async function inactiveReasons(
  evidence: Evidence,
  grants: readonly InactiveGrant[],
  { resource, permission }: Question,
): Promise<readonly InactiveGrant[]> {
  try {
    return (grants.length > 0 && (await new InactiveFinder(evidence, grants).of(resource, permission))) || [];
  } catch (error) {
    if (error instanceof BudgetExceeded) return [];
    throw error;
  }
}
