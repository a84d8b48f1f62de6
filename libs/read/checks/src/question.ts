import { ANY_GUEST } from '#libs/policy/domain';
import { invalid, parseId, parsePairId, PLATFORM_STREAM, quote, ref, splitRef, suggest } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { type Definition, renamed, type SchemaModel, SUBJECT_TYPES } from '#libs/store/schema';
import { type Caller, requireUnbound } from '#libs/infra/transport';

/** A valid check, in the caller's ids and the schema's names. */
export interface Question {
  readonly subject: string;
  readonly permission: string;
  readonly resource: string;
}

/** Turns what a caller sent into what may be asked of one tenant, under one schema, with one key. */
export class QuestionParser {
  constructor(
    private readonly model: SchemaModel,
    private readonly tenant: string,
    private readonly caller: Caller,
  ) {}

  question({ subject, permission, resource }: Question): Question {
    return { subject: this.subject(subject), ...this.target(resource, permission) };
  }

  target(resource: string, permission: string): Omit<Question, 'subject'> {
    const parsed = this.resource(resource);
    return { resource: parsed.resource, permission: this.permission(parsed.definition, permission) };
  }

  subject(subject: string): string {
    const { type, id } = splitRef(subject);
    if (!(SUBJECT_TYPES as readonly string[]).includes(type)) {
      throw invalid(`subject ${quote(subject)} must be user:<id>, guest:<any id> or system_admin:<id>`);
    }
    const parsed = ref(type, parseId('the id of subject', id));
    if (type === 'system_admin') requireUnbound(this.caller, 'ask about a system admin');
    return type === 'guest' ? ANY_GUEST : parsed;
  }

  resource(resource: string): { resource: string; definition: Definition } {
    const { type, id } = splitRef(resource);
    if (type === '') throw invalid(`resource ${quote(resource)} must be type:id, such as course:algebra`);
    const definition = this.type(type, 'the type of resource');
    const parse = policy.isPairType(type) ? parsePairId : parseId;
    return { resource: ref(type, parse('the id of resource', id)), definition };
  }

  type(type: string, field = 'type'): Definition {
    const definition = this.model.definitions.get(type);
    if (!definition?.api.size)
      throw invalid(`${field} ${quote(type)} is unknown; ${suggest(type, this.model.resourceTypes)}`);
    if (type === 'platform') requireUnbound(this.caller, 'ask about the platform');
    else if (this.tenant === PLATFORM_STREAM) throw invalid('tenant is missing; only platform:main needs none');
    return definition;
  }

  permission({ name: type, api }: Definition, permission: string): string {
    // An applied schema's permission is renamed in SpiceDB if a later release writes a relation of its name.
    const names = [permission, policy.aliasOf(type, permission) ?? permission, renamed(permission)];
    const name = names.find((it) => api.has(it)) ?? names[1] ?? permission;
    if (!api.has(name))
      throw invalid(`permission ${quote(permission)} is unknown on ${type}; ${suggest(name, api.keys())}`);
    return name;
  }
}
