import { type FactData, GrantKind, type SchemaRelation, type SchemaType, type SchemaTypes } from '#libs/policy/domain';
import { PERSONAL_TUTOR } from '#libs/policy/modules';
import { entry, splitRef } from '#libs/shared/kernel';
import type { GrantPattern } from '#libs/store/event-log';

/** A role that can be given on one resource. */
export interface Role {
  readonly subjectTypes: Set<string>;
  /** More than one only if names clash, as when a teacher role is called `student`. */
  readonly patterns: GrantPattern[];
}

/** Stands for the subject in a key. No id holds a control character. */
const ANYONE = '\u0001';

/** Hallpass fills these on own types. */
const RESERVED = ['tenant', 'parent'];

const subjectsOf = ({ subjects }: SchemaRelation): string[] =>
  subjects.filter(({ wildcard }) => !wildcard).map(({ type, relation }) => (relation ? `${type}#${relation}` : type));

function ownRoles(type: SchemaType | undefined): SchemaRelation[] {
  return [...(type?.relations.values() ?? [])].filter(
    (relation) => !relation.bundledCommands && !RESERVED.includes(relation.name) && subjectsOf(relation).length > 0,
  );
}

function patternOf(kind: GrantKind, given: FactData, subjectField: string, subjectPrefix = ''): GrantPattern {
  const [keyPrefix = ''] = kind.fact.keyOf({ ...given, [subjectField]: subjectPrefix + ANYONE }).split(ANYONE);
  const absent = Object.keys(given).filter((name) => given[name] === undefined);
  return { kind: kind.name, keyPrefix, fixed: given, absent, subjectField, subjectPrefix };
}

/** A role of a bundled kind with one type of subject. */
interface Sample {
  readonly role: string;
  readonly subjectType: string;
  readonly subjectField: string;
  /** The fields besides the subject. */
  readonly given: FactData;
}

/** The kind's samples for this type of resource, with the real resource and the real teacher roles put in. */
function samplesOn(kind: GrantKind, resource: string, teacherRoles: readonly string[]): Sample[] {
  const { type, id } = splitRef(resource);
  return kind.fact.samples().flatMap((data) => {
    const listing = kind.listingOf(data, 'sample');
    if (splitRef(listing.resource).type !== type) return [];
    const naming = (reference: string): string | undefined =>
      Object.keys(data).find((name) => kind.fact.fields[name]?.names?.(data[name]) === reference);
    const [subjectField = '', resourceField] = [naming(listing.subject), naming(listing.resource)];
    const given = Object.fromEntries(Object.entries(data).filter(([name]) => name !== subjectField));
    if (resourceField) given[resourceField] = data[resourceField] === listing.resource ? resource : id;
    const sample = { role: listing.role, subjectType: splitRef(listing.subject).type, subjectField, given };
    const roleField = naming('teacher_role:sample');
    if (!roleField) return [sample];
    const assignable = teacherRoles.filter((role) => role !== PERSONAL_TUTOR);
    return assignable.map((role) => ({ ...sample, role, given: { ...given, [roleField]: role } }));
  });
}

/** The roles on a resource by name, bundled ones first. */
export function rolesOn(resource: string, types: SchemaTypes, teacherRoles: readonly string[]): Map<string, Role> {
  const roles = new Map<string, Role>();
  const add = (name: string, subjectTypes: readonly string[], pattern: GrantPattern): void => {
    const role = entry(roles, name, (): Role => ({ subjectTypes: new Set(), patterns: [] }));
    for (const type of subjectTypes) role.subjectTypes.add(type);
    role.patterns.push(pattern);
  };
  for (const kind of GrantKind.all()) {
    const byRole = new Map<string, Sample[]>();
    for (const sample of samplesOn(kind, resource, teacherRoles)) entry(byRole, sample.role, () => []).push(sample);
    for (const [role, samples] of byRole) {
      const { subjectField, subjectType, given } = samples[0] as Sample;
      // Linking a group and linking a curriculum are two roles, told apart by the subject's type alone.
      const isOneOfSeveral = samples.length === 1 && kind.fact.fields[subjectField]?.referenceTypes;
      const pattern = patternOf(kind, given, subjectField, isOneOfSeveral ? `${subjectType}:` : '');
      add(
        role,
        samples.map((it) => it.subjectType),
        pattern,
      );
    }
  }
  for (const relation of ownRoles(types.get(splitRef(resource).type))) {
    const pattern = patternOf(GrantKind.named('own_relation'), { resource, relation: relation.name }, 'to');
    add(relation.name, subjectsOf(relation), pattern);
  }
  return roles;
}

/** The types whose objects can be the subject of a grant. */
export function typesHoldingGrants(types: SchemaTypes): Set<string> {
  const bundled = GrantKind.all().flatMap((kind) =>
    kind.fact.samples().map((data) => splitRef(kind.listingOf(data, 'sample').subject).type),
  );
  const own = [...types.values()].flatMap(ownRoles).flatMap(({ subjects }) => subjects.map(({ type }) => type));
  return new Set([...bundled, ...own]);
}
