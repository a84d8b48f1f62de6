import { encodeRelationship } from '#libs/infra/spicedb';
import { cmd } from '../support/tenant.js';
import { type Dice, type RandomSchema, STATUSES, TYPES } from './random-schemas.js';

export const USERS = ['user:ada', 'user:bo', 'user:cy', 'user:di'];
/** Unless loops are wanted, a relationship leads only from an object to an earlier one. */
export const OBJECTS = [0, 1, 2].flatMap((n) => TYPES.map((type) => `${type}:o${n}`));

const typeOf = (reference: string) => reference.split(':')[0]!;
const idOf = (reference: string) => reference.split(':')[1]!;

/**
 * Draws commands, and keeps by itself the relationships that an author would expect of them. It shares no code with
 * Hallpass's projection.
 */
export class OwnWorld {
  /** In SpiceDB's notation, with plain ids. */
  readonly tuples = new Set<string>();
  readonly deactivated = new Set<string>();
  private readonly existing = new Set<string>();

  constructor(
    private readonly dice: Dice,
    private readonly schema: RandomSchema,
    private readonly withLoops: boolean,
  ) {}

  start(): object[] {
    return [...OBJECTS.flatMap((object) => this.create(object)), ...this.next(90)];
  }

  next(count: number): object[] {
    const commands: object[] = [];
    while (commands.length < count) commands.push(...this.step());
    return commands;
  }

  /** The objects from which some chain of relationships runs into a cycle. */
  looping(): Set<string> {
    const links = [...this.tuples].map((tuple) => tuple.split(/[#@]/));
    const left = new Set(OBJECTS);
    for (let size = 0; size !== left.size;) {
      size = left.size;
      for (const object of left)
        if (!links.some(([from, , to]) => from === object && left.has(to!))) left.delete(object);
    }
    return left;
  }

  private step(): object[] {
    const { dice } = this;
    const resource = dice.one(OBJECTS);
    if (!this.existing.has(resource)) return this.create(resource);
    const roll = dice.below(100);
    if (roll < 52) return this.add(resource);
    if (roll < 68) return this.remove(resource);
    if (roll < 77) return this.toggleFlag(resource);
    if (roll < 85) return this.changeStatus(resource, dice.one(STATUSES));
    if (roll < 90) return this.move(resource);
    if (roll < 92) return this.delete(resource);
    if (roll < 97) return this.toggleMember(`group:${idOf(resource)}`, dice.one(USERS));
    const user = dice.one(USERS.slice(2));
    if (this.deactivated.delete(user)) return [cmd('ReactivateUser', { user: idOf(user) })];
    this.deactivated.add(user);
    return [cmd('DeactivateUser', { user: idOf(user) })];
  }

  private matching(prefix: string): string[] {
    return [...this.tuples].filter((tuple) => tuple.startsWith(prefix));
  }

  private admitted(resource: string, relation: string): string[] {
    return this.schema.relations[typeOf(resource)]![relation] ?? [];
  }

  private target(resource: string, types: string[], anyOrder = false): string | undefined {
    const pool = (anyOrder ? OBJECTS : OBJECTS.slice(0, OBJECTS.indexOf(resource))).filter((it) =>
      this.existing.has(it),
    );
    const fitting = [...USERS, ...pool].filter((it) => types.includes(typeOf(it)));
    return fitting.length > 0 ? this.dice.one(fitting) : undefined;
  }

  private create(resource: string): object[] {
    const parent = this.target(resource, this.admitted(resource, 'parent'));
    this.existing.add(resource);
    this.tuples.add(`${resource}#${STATUSES[0]}@user:*`);
    if (parent) this.tuples.add(`${resource}#parent@${parent}`);
    const isGroup = typeOf(resource) === 'group';
    return [isGroup ? cmd('CreateGroup', { group: idOf(resource) }) : cmd('CreateResource', { resource, parent })];
  }

  private move(resource: string): object[] {
    const parent = this.target(resource, this.admitted(resource, 'parent'));
    if (!parent) return [];
    for (const tuple of this.matching(`${resource}#parent@`)) this.tuples.delete(tuple);
    this.tuples.add(`${resource}#parent@${parent}`);
    return [cmd('MoveResource', { resource, parent })];
  }

  private delete(resource: string): object[] {
    const gone = new Set([resource]);
    for (const parent of gone) for (const it of OBJECTS) if (this.tuples.has(`${it}#parent@${parent}`)) gone.add(it);
    for (const tuple of this.tuples) if (tuple.split(/[#@]/).some((part) => gone.has(part))) this.tuples.delete(tuple);
    for (const object of gone) this.existing.delete(object);
    const isGroup = typeOf(resource) === 'group';
    return [isGroup ? cmd('DeleteGroup', { group: idOf(resource) }) : cmd('DeleteResource', { resource })];
  }

  private add(resource: string): object[] {
    const { dice } = this;
    const relation = dice.one(['holder', 'holder', 'blocked', 'guests', 'linked', 'linked', 'linked']);
    const [type, via] = dice.one(this.admitted(resource, relation)).split('#');
    const to = this.target(resource, [type!], this.withLoops && dice.chance(12));
    if (!to) return [];
    this.tuples.add(`${resource}#${relation}@${to}${via ? `#${via}` : ''}`);
    return [cmd('AddRelation', { resource, relation, to, via })];
  }

  private remove(resource: string): object[] {
    const removable = this.matching(`${resource}#`).filter((tuple) => !/:\*|#(parent|member)@/.test(tuple));
    if (removable.length === 0) return [];
    const tuple = this.dice.one(removable);
    const [, relation, to, via] = tuple.split(/[#@]/);
    this.tuples.delete(tuple);
    return [cmd('RemoveRelation', { resource, relation, to, via })];
  }

  private toggleFlag(resource: string): object[] {
    const enabled = !this.tuples.has(`${resource}#guests@user:*`);
    for (const wildcard of this.admitted(resource, 'guests').filter((it) => it.endsWith(':*')))
      this.tuples[enabled ? 'add' : 'delete'](`${resource}#guests@${wildcard}`);
    return [cmd('SetFlag', { resource, flag: 'guests', enabled })];
  }

  private changeStatus(resource: string, status: string): object[] {
    for (const other of STATUSES) this.tuples.delete(`${resource}#${other}@user:*`);
    this.tuples.add(`${resource}#${status}@user:*`);
    return [cmd('ChangeResourceStatus', { resource, status })];
  }

  private toggleMember(group: string, user: string): object[] {
    if (!this.existing.has(group)) return [];
    const [tuple, fields] = [`${group}#member@${user}`, { group: idOf(group), user: idOf(user) }];
    if (this.tuples.delete(tuple)) return [cmd('RemoveGroupMember', fields)];
    this.tuples.add(tuple);
    return [cmd('AddGroupMember', fields)];
  }
}

/** The author's relationships, and those that Hallpass adds for the tenant. */
export function storedTuplesOf({ tuples, deactivated }: OwnWorld, name: string): string[] {
  const authored = [...tuples].map((tuple) => {
    const [resource, relation, subject, subjectRelation] = tuple.split(/[#@]/);
    return { resource, relation, subject, subjectRelation, wildcard: subject.endsWith(':*') };
  });
  const tenant = `tenant:${name}`;
  const added = [
    ...authored.map(({ resource }) => ({ resource, relation: 'tenant', subject: tenant })),
    ...[...USERS, 'user:admin'].map((subject) => ({ resource: tenant, relation: 'registered', subject })),
    ...[...deactivated].map((subject) => ({ resource: tenant, relation: 'deactivated', subject })),
    { resource: tenant, relation: 'guest', subject: 'guest:*' },
  ];
  return [...new Set([...authored, ...added].map((it) => encodeRelationship(name, it)))];
}
