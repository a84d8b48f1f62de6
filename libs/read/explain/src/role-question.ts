import { grantListedAs } from '#libs/policy/domain';
import type { Question, QuestionParser } from '#libs/read/checks';
import { invalid, parseId, parsePairId, parseTenant, quote, ref, splitRef, suggest } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { memberOf, type SchemaModel } from '#libs/store/schema';

/**
 * The question whether a subject holds a role by any way at all. The schema's helper `is_<role>` gathers the ways that
 * the plain relation does not, such as a linked group or a unit above.
 */
function roleQuestion(
  { definitions }: SchemaModel,
  tenant: string,
  asked: { subject: string; role: string; resource: string },
): Question {
  const { subject, role } = asked;
  const { type, id } = splitRef(asked.resource);
  if (!definitions.has(type) || type === 'platform')
    throw invalid(`resource ${quote(asked.resource)} must be type:id of something in a tenant`);
  const listed = ref(type, (policy.isPairType(type) ? parsePairId : parseId)('the id of resource', id));
  const found = grantListedAs({ subject, role, resource: listed }, tenant);
  const [{ resource, relation, subject: held } = { resource: listed, relation: role, subject }] =
    found?.kind.fact.spec.relationships(found.grant, tenant) ?? [];
  // A student's tag is a relationship from the person, so there is no subject to ask about.
  if (held !== subject) throw invalid(`role ${quote(role)} on a ${type} is held in no way but its own grant`);
  const definition = definitions.get(splitRef(resource).type);
  const relations = [...(definition?.relations.keys() ?? [])];
  if (!relations.includes(relation))
    throw invalid(`role ${quote(role)} is unknown on ${type}; ${suggest(role, relations)}`);
  const helpers = found ? [`is_${relation}`, `is_${role}`] : [];
  return { subject, resource, permission: helpers.find((name) => memberOf(definition, name)) ?? relation };
}

/** What a request for an explanation asks about: a permission or a role. */
export function questionOf(
  request: Question & { tenant: string; role: string },
  model: SchemaModel,
  parse: QuestionParser,
): Question {
  const { role, permission, resource } = request;
  if (!role) return parse.question(request);
  if (permission) throw invalid('role and permission are both set; ask about one of them');
  return roleQuestion(model, parseTenant(request.tenant), { subject: parse.subject(request.subject), role, resource });
}
