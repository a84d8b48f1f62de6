import { leavesOf, nodeOf } from '../graph.js';
import {
  type Definition,
  hasStatusComment,
  kindOfRelation,
  type Permission,
  type Relation,
  type SchemaModel,
} from '../model.js';
import { CLOSED_TYPES } from '../needs.js';
import { errorAt, type Problem, warningAt } from '../problems/problem.js';
import { hasPlainTenant } from './declare.js';
import { TENANT_HELPERS } from './guards.js';

export const BUNDLED_PREFIX = 'is_bundled_';

const BOOKKEEPING = new Set(['log_position', 'projection']);
const GUARD_PARTS = new Set<string>(Object.values(TENANT_HELPERS));

/** Why a relation or permission cannot be added to the bundled definition of its type. */
function clashWith(bundled: Definition, member: Relation | Permission): string | undefined {
  const { name: type } = bundled;
  const { name } = member;
  const node = nodeOf(type, name);
  if (CLOSED_TYPES.has(type))
    return `nothing can be added to ${type}, which Hallpass keeps itself; if yours is another thing, rename the definition`;
  if (name.startsWith(BUNDLED_PREFIX) || GUARD_PARTS.has(name) || node === 'tenant#is_active')
    return `${node} is reserved for Hallpass; choose another name`;
  if (bundled.relations.has(name))
    return `${node} is a bundled relation, which cannot be declared again; use it as it is, choose another name, or rename the definition if your ${type} is another thing`;
  if (!('subjects' in member)) return undefined;
  if (bundled.permissions.has(name))
    return `${node} is a bundled permission, which only a permission can replace; choose another name`;
  if (name === 'parent')
    return `only an own type has a parent that commands fill, so ${node} would stay empty; choose another name`;
  const isStatus = (relation: Relation): boolean => kindOfRelation(relation) === 'status';
  if (isStatus(member) && [...bundled.relations.values()].some(isStatus))
    return `${type} has statuses already, and takes no more; to make ${name} a flag, take "status:" out of its comment`;
  return undefined;
}

function tenantReadsOfUser({ expression }: Permission): Problem[] {
  const message =
    'only a user with an own relation is linked to the tenant, so this is empty for the others; put the permission on person';
  return leavesOf(expression)
    .filter((leaf) => leaf.kind !== 'relationref' && leaf.sourceRelation.relationName === 'tenant')
    .map(({ range }) => warningAt(range.startIndex, message));
}

function problemsOfMember(definition: Definition, member: Relation | Permission, bundled?: Definition): Problem[] {
  const clash = bundled && clashWith(bundled, member);
  if (clash) return [errorAt(member, clash)];
  if (member.name === 'tenant' && !(hasPlainTenant(definition) && (!bundled || bundled.name === 'user')))
    return [errorAt(member, 'the name tenant is reserved for the relation that Hallpass fills; choose another name')];
  if (!('subjects' in member)) return definition.name === 'user' ? tenantReadsOfUser(member) : [];
  const problems = member.subjects
    .filter(({ path }) => BOOKKEEPING.has(path))
    .map(({ path, range }) => errorAt(range.startIndex, `${path} is Hallpass's bookkeeping, and cannot be a subject`));
  if (hasStatusComment(member) && kindOfRelation(member) !== 'status')
    problems.push(warningAt(member, `${member.name} is no status, because it does not admit user:*`));
  return problems;
}

/** What keeps an extension from being laid over a bundled schema. The positions are in the extension. */
export function conflictsOf(extension: SchemaModel, bundled: SchemaModel): Problem[] {
  return [...extension.definitions.values()].flatMap((definition) =>
    [...definition.relations.values(), ...definition.permissions.values()].flatMap((member) =>
      problemsOfMember(definition, member, bundled.definitions.get(definition.name)),
    ),
  );
}
