// Finds a command's types and relations in the schema in force. Each miss is INVALID_ARGUMENT, with the way out.
import type { AdmittedSubject, SchemaRelation, SchemaType, SchemaTypes } from '#libs/policy/domain';
import { invalid, quote, splitRef, suggest } from '#libs/shared/kernel';

/** Hallpass fills these two, from the tenant of the request and from the field `parent`. */
const RESERVED = new Map([
  ['tenant', 'Hallpass fills it'],
  ['parent', 'use the field parent of CreateResource, or MoveResource'],
]);

/** Things that belong to no tenant, or that come and go without a command. */
const UNNAMEABLE = new Set(['platform', 'system_admin', 'teaching', 'projection', 'log_position']);

const isOwn = (it: SchemaType | SchemaRelation): boolean => it.bundledCommands === undefined;

export const admitsEveryone = (relation: SchemaRelation, subjectType = 'user'): boolean =>
  relation.subjects.some(({ type, wildcard }) => wildcard && type === subjectType);

export const isOwnType = (types: SchemaTypes, reference: string): boolean => {
  const type = types.get(splitRef(reference).type);
  return type !== undefined && isOwn(type);
};

export const ownStatusesOf = (type: SchemaType | undefined): SchemaRelation[] =>
  [...(type?.relations.values() ?? [])].filter((relation) => isOwn(relation) && relation.isStatus);

function instead(commands: readonly string[] = [], fitting?: RegExp): string {
  const fit = commands.filter((name) => fitting?.test(name));
  const named = fit.length > 0 ? fit : commands;
  return named.length > 0 ? `use ${named.join(' or ')}` : 'it follows from other commands';
}

/** The type of a `type:id`, bundled or own. */
export function typeOf(types: SchemaTypes, field: string, reference: string): SchemaType {
  const { type: name } = splitRef(reference);
  const type = types.get(name);
  if (type && !UNNAMEABLE.has(name)) return type;
  if (type) throw invalid(`${field} ${quote(reference)}: a tenant's commands cannot name a ${name}`);
  const valid = [...types.keys()].filter((it) => !UNNAMEABLE.has(it));
  throw invalid(`${field} ${quote(reference)}: type ${quote(name)} is unknown; ${suggest(name, valid)}`);
}

/** The type of a resource that generic commands create, move and delete. `verb` picks the bundled command to name. */
export function ownTypeOf(types: SchemaTypes, reference: string, verb: RegExp): SchemaType {
  const { type: name } = splitRef(reference);
  const type = types.get(name);
  if (type && isOwn(type)) return type;
  if (type)
    throw invalid(`resource ${quote(reference)}: ${name} is a bundled type; ${instead(type.bundledCommands, verb)}`);
  const own = [...types.values()].filter(isOwn).map((it) => it.name);
  const way = own.length > 0 ? suggest(name, own) : 'the schema in force has no own type, so apply an extension first';
  throw invalid(`resource ${quote(reference)}: type ${quote(name)} is unknown; ${way}`);
}

type Kind = 'relation' | 'flag' | 'status';

/** Why a relation that an author added is not of the kind that a command sets. */
function misfit(relation: SchemaRelation, kind: Kind): string | undefined {
  if (RESERVED.has(relation.name)) return `is reserved; ${RESERVED.get(relation.name)}`;
  const other = relation.isStatus ? 'a status; use ChangeResourceStatus' : 'a flag; use SetFlag';
  if (kind === 'relation') {
    const onlyWildcards = relation.subjects.every(({ wildcard }) => wildcard);
    return admitsEveryone(relation) && onlyWildcards ? `is ${other}` : undefined;
  }
  if (!admitsEveryone(relation)) return 'does not admit user:*; use AddRelation';
  return relation.isStatus === (kind === 'status') ? undefined : `is ${other}`;
}

/** The own relation, flag or status that a command's field of the same name names. */
export function ownRelationOf(types: SchemaTypes, resource: string, kind: Kind, name: string): SchemaRelation {
  const type = typeOf(types, 'resource', resource);
  const relation = type.relations.get(name);
  const what = `${kind} ${quote(name)} of ${type.name}`;
  if (relation && !isOwn(relation)) throw invalid(`${what} is bundled; ${instead(relation.bundledCommands)}`);
  const problem = relation ? misfit(relation, kind) : type.permissions.has(name) ? 'is a permission' : 'is unknown';
  if (relation && !problem) return relation;
  const valid = [...type.relations.values()].filter((it) => isOwn(it) && !misfit(it, kind)).map((it) => it.name);
  throw invalid(`${what} ${problem}; ${suggest(name, valid)}`);
}

const spell = ({ type, relation }: AdmittedSubject): string => (relation ? `${type}#${relation}` : type);

/** The subject set that `to` and `via` mean: its relation, or undefined for the plain object. */
export function subjectSetOf(relation: SchemaRelation, to: string, via: string | undefined): string | undefined {
  const admitted = relation.subjects.filter(({ wildcard }) => !wildcard);
  const { type } = splitRef(to);
  const ways = new Set(admitted.filter((subject) => subject.type === type).map((subject) => subject.relation));
  if (ways.has(via)) return via;
  if (via === undefined && ways.size === 1) return [...ways][0];
  if (via === undefined && ways.size > 1)
    throw invalid(`to ${quote(to)} could mean several sets; set via to one of ${[...ways].join(', ')}`);
  const given = via === undefined ? quote(to) : `${quote(to)} with via ${quote(via)}`;
  throw invalid(`to ${given} is not admitted by ${relation.name}; valid: ${admitted.map(spell).join(', ') || 'none'}`);
}

export function assertAdmitsParent(types: SchemaTypes, child: SchemaType, parent: string): void {
  const subjects = child.relations.get('parent')?.subjects ?? [];
  const valid = subjects.filter(({ wildcard, relation }) => !wildcard && !relation).map(({ type }) => type);
  if (valid.length === 0) throw invalid(`parent ${quote(parent)}: ${child.name} has no relation parent; leave it out`);
  if (!valid.includes(splitRef(parent).type))
    throw invalid(`parent ${quote(parent)} cannot hold a ${child.name}; valid types: ${valid.join(', ')}`);
  typeOf(types, 'parent', parent);
}
