import { setImmediate } from 'node:timers/promises';
import { isTooDeep } from '#libs/read/checks';
import type { Relationship } from '#libs/policy/domain';
import { entry, HallpassError, ref, splitRef } from '#libs/shared/kernel';
import { asksAll, type Expression } from '#libs/store/schema';
import { decodeRelationship, encodeRef, type TupleFilter } from '#libs/infra/spicedb';
import type { Source } from '../source.js';
import { type Arrow, type SchemaShape } from './schema-shape.js';

/** The most objects looked at behind one relation, such as the tags of a module. */
export const MAX_LINKS = 5000;
/** The most that one explanation may make of SpiceDB checks, of SpiceDB reads, and of steps, which count repeated ones too. */
const BUDGET = { checks: 20_000, reads: 2000, steps: 200_000 };

/** The search has used up its budget. Guessing the remaining answers could make it say what is not so. */
export class BudgetExceeded extends Error {}

export const typeOf = (reference: string): string => splitRef(reference).type;

/** Asks SpiceDB the checks and reads that an explanation needs, about one subject in one state, and each only once. */
export class Evidence {
  /** Something was left unasked, so an explanation may be incomplete. */
  truncated = false;
  readonly subjectType: string;
  private readonly checks = new Map<string, Promise<boolean>>();
  private readonly reads = new Map<string, Promise<Relationship[]>>();
  private readonly left = { ...BUDGET };
  private batch?: { questions: { resource: string; permission: string }[]; answers: Promise<unknown[]> };

  constructor(
    private readonly source: Source,
    readonly shape: SchemaShape,
    readonly subject: string,
  ) {
    this.subjectType = typeOf(subject);
  }

  get tenant(): string {
    return ref('tenant', this.source.tenant);
  }

  /**
   * Whether the subject holds a part of a permission. SpiceDB answers for every relation and permission. It cannot be
   * asked about `a + b`, which has no name, so its answers are combined here. That shapes the reasons, never the verdict.
   */
  async holds(object: string, part: Expression | string): Promise<boolean> {
    this.spend('steps');
    if (typeof part === 'string') return entry(this.checks, `${part}@${object}`, () => this.check(object, part));
    if (part.kind === 'nil') return false;
    if (part.kind === 'relationref') return this.holds(object, part.relationName);
    if (part.kind === 'binary') {
      const [left, right] = await Promise.all([this.holds(object, part.left), this.holds(object, part.right)]);
      return { union: left || right, intersection: left && right, exclusion: left && !right }[part.operator];
    }
    const { held, unheld } = await this.behind(object, part);
    return held.length > 0 && !(asksAll(part) && unheld.length > 0);
  }

  /** The relationships that an arrow follows, split by whether the subject holds the arrow's target at their far end. */
  async behind(object: string, arrow: Arrow): Promise<{ held: Relationship[]; unheld: Relationship[] }> {
    const links = await this.links(object, arrow);
    const held = await Promise.all(links.map(({ subject }) => this.holds(subject, arrow.targetRelationOrPermission)));
    return { held: links.filter((_, index) => held[index]), unheld: links.filter((_, index) => !held[index]) };
  }

  links(object: string, { sourceRelation }: Arrow): Promise<Relationship[]> {
    return this.read(object, { relation: sourceRelation.relationName }, MAX_LINKS);
  }

  /** The groups, teams and other sets that hold a relation. The users who hold it themselves are not read. */
  async holders(object: string, relation: string): Promise<Required<Relationship>[]> {
    const sets = this.shape.allowed(typeOf(object), relation).filter(({ relationName }) => relationName);
    const found = await Promise.all(
      sets.map(({ path, relationName }) =>
        this.read(object, { relation, subject: { type: path, relation: relationName } }, MAX_LINKS),
      ),
    );
    return found.flat() as Required<Relationship>[];
  }

  /** Those of `holders` that the subject is in. */
  async holdersOfSubject(object: string, relation: string): Promise<Required<Relationship>[]> {
    const holders = await this.holders(object, relation);
    const within = await Promise.all(holders.map((it) => this.holds(it.subject, it.subjectRelation)));
    return holders.filter((_, index) => within[index]);
  }

  /** The relationship that gives the subject a relation, by naming the subject or a wildcard, if there is one. */
  async direct(object: string, relation: string): Promise<Relationship | undefined> {
    const { subject, subjectType: type } = this;
    const forms = this.shape.allowed(typeOf(object), relation).filter((it) => it.path === type && !it.relationName);
    if (forms.length === 0 || !(await this.holds(object, relation))) return undefined;
    const gate = { resource: object, relation, subject: ref(type, '*'), wildcard: true };
    const own = { resource: object, relation, subject };
    // If the relation can be held in one way only, the check above has shown the relationship, and no read is needed.
    const others = this.shape.allowed(typeOf(object), relation).filter((it) => it.relationName || it.path === type);
    if (others.length === 1 && !others[0]?.relationName) return others[0]?.wildcard ? gate : own;
    const ids = forms.map(({ wildcard }) => (wildcard ? '*' : this.encoded(subject).id));
    const found = await Promise.all(ids.map((id) => this.read(object, { relation, subject: { type, id } }, MAX_LINKS)));
    return found.flat().find(({ subjectRelation }) => !subjectRelation);
  }

  /** Every object that exists has a relationship of its own. */
  async exists(object: string): Promise<boolean> {
    return this.source.covers(typeOf(object)) && (await this.read(object, {}, 1)).length > 0;
  }

  async mentionsSubject(object: string): Promise<boolean> {
    return (await this.read(object, { subject: this.encoded(this.subject) }, 1)).length > 0;
  }

  /** Some object of a type on which the subject holds a relation or permission. */
  async anywhere(type: string, name: string): Promise<string | undefined> {
    if (!this.shape.traits(type, name).subjects.has(this.subjectType)) return undefined;
    return this.source.anywhere(this.subject, name, type);
  }

  /** The first few of a list, noting if that leaves some out. */
  some<T>(items: readonly T[], most: number): T[] {
    this.truncated ||= items.length > most;
    return items.slice(0, most);
  }

  private encoded(reference: string): { type: string; id: string } {
    return splitRef(encodeRef(this.source.tenant, reference));
  }

  private spend(what: keyof typeof BUDGET): void {
    if (this.left[what]-- > 0) return;
    this.truncated = true;
    throw new BudgetExceeded();
  }

  /** The checks of one turn of the event loop go in one call. */
  private async check(resource: string, permission: string): Promise<boolean> {
    if (!this.shape.declares(typeOf(resource), permission)) return false;
    this.spend('checks');
    if (!this.batch) {
      const questions: { resource: string; permission: string }[] = [];
      const answers = setImmediate().then(() => {
        this.batch = undefined;
        return this.source.holds(questions.map((it) => ({ ...it, subject: this.subject })));
      });
      this.batch = { questions, answers };
    }
    const index = this.batch.questions.push({ resource, permission }) - 1;
    const answer = (await this.batch.answers)[index];
    // SpiceDB reached its verdict without a part whose data loops, so the reasons can do without it too.
    if (isTooDeep(answer)) this.truncated = true;
    else if (answer instanceof HallpassError) throw answer;
    return answer === true;
  }

  private async read(object: string, filter: TupleFilter, most: number): Promise<Relationship[]> {
    this.spend('steps');
    return entry(this.reads, JSON.stringify([object, filter]), async () => {
      this.spend('reads');
      const tuples = await this.source.read({ ...filter, ...this.encoded(object) }, most);
      const found = tuples.flatMap((tuple) => decodeRelationship(this.source.tenant, tuple) ?? []);
      this.truncated ||= found.length >= MAX_LINKS;
      return found;
    });
  }
}
