import { bundledSchema, SchemaModel } from '#libs/store/schema';

/** Everything that one subject holds on one resource. What is not listed must be denied. */
export interface Cell {
  subject: string;
  resource: string;
  holds: string[];
  /** Carried by an allowed `view`. */
  warnings?: string[];
}

/** A world, and who holds what in it. The cells are written from the policy, never from the schema. */
export interface Matrix {
  given: (object | object[])[];
  cells: Cell[];
}

/** The matrices of an area by name, each for the `tenant:<id>` that it will be built in. */
export type Matrices = Record<string, (tenant: string) => Matrix>;

const schema = new SchemaModel(bundledSchema());

/** The permissions that callers may ask about, by type. */
export const API = new Map(schema.resourceTypes.map((type) => [type, [...schema.definitions.get(type)!.api.keys()]]));

export const words = (text: string) => text.split(/\s+/).filter(Boolean);

/** A name without a type is a user's. */
export const subjectOf = (name: string) => (name.includes(':') ? name : `user:${name}`);

export const GUEST = 'guest:admin';

/** Subjects that no world mentions, among them two who share an id with the tenant's admin. */
export const OUTSIDERS = ['unregistered', GUEST, 'system_admin:admin', 'system_admin:root'];

/** Cells for all of `people` and the outsiders, from `{ 'names who': 'permissions held' }`. Entries add up. */
export function cellsOn(resource: string, people: string[], grants: Record<string, string>): Cell[] {
  const everyone = [...new Set([...people, 'admin', ...OUTSIDERS])];
  const unknown = Object.keys(grants)
    .flatMap(words)
    .filter((name) => !everyone.includes(name));
  if (unknown.length > 0) throw new Error(`not among the people: ${unknown.join(', ')}`);
  return everyone.map((name) => ({
    subject: subjectOf(name),
    resource,
    holds: Object.entries(grants).flatMap(([names, held]) => (words(names).includes(name) ? words(held) : [])),
  }));
}

/** The names whose condition is true. */
export const those = (conditions: Record<string, boolean>) => Object.keys(conditions).filter((it) => conditions[it]);

/** A chain of `levels` nodes, `<name>1` at the top. */
export function chain(name: string, levels: number, create: (id: string, parent?: string) => object): object[] {
  return Array.from({ length: levels }, (_, n) => create(`${name}${n + 1}`, n > 0 ? `${name}${n}` : undefined));
}
