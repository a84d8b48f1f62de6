// What must be true of a tenant's facts and relationships, worked out without the code that maintains them.
import { type DomainEvent, INDEX_ONLY, type Relationship } from '#libs/policy/domain';
import { pairId, splitRef } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { encodeRelationship, updatesOf } from '#libs/infra/spicedb';
import type { MemoryLog } from '../support/memory-log.js';

const DERIVED_FACTS = policy.areas.flatMap((area) => area.derivedFacts ?? []).map(({ fact }) => fact.name);

/** The events applied one by one, as a replay does. */
export function replayed(tenant: string, events: readonly DomainEvent[]): Set<string> {
  const tuples = new Set<string>();
  for (const { tuple, present } of events.flatMap((event) => updatesOf(policy, tenant, event))) {
    // A delete of what is not there, or a second write, would mean that two facts share a relationship.
    if (tuples.has(tuple) === present) throw new Error(`${present ? 'written twice' : 'not there'}: ${tuple}`);
    if (present) tuples.add(tuple);
    else tuples.delete(tuple);
  }
  return tuples;
}

/** What the standing facts call for, whatever history led to them. */
export function relationshipsOf(log: MemoryLog): Relationship[] {
  return log.all().flatMap(({ name, data }) => policy.factNamed(name).spec.relationships(data, log.tenant));
}

export const tuplesOf = (log: MemoryLog) => relationshipsOf(log).map((it) => encodeRelationship(log.tenant, it));

export function exists(log: MemoryLog, reference: string): boolean {
  const { type, id } = splitRef(reference);
  if (type === 'person') return log.facts.has(`user:${id}`);
  if (type === 'teaching')
    return log.all('module_teacher').some(({ data }) => pairId(`${data.module}`, `${data.role}`) === id);
  return ['platform', 'guest', 'tenant_role'].includes(type) || log.facts.has(reference);
}

/** Mentions of things that do not exist, by facts or by relationships. */
export function remnants(log: MemoryLog, relationships: Relationship[]): string[] {
  const mentioned = [
    ...log.all().flatMap(({ refs }) => refs.filter((it) => !it.startsWith(INDEX_ONLY))),
    ...relationships.flatMap(({ resource, subject, wildcard }) => (wildcard ? [resource] : [resource, subject])),
  ];
  return [...new Set(mentioned)].filter((reference) => !exists(log, reference));
}

/** The derived facts as the events left them. */
export function tallied(log: MemoryLog): Record<string, unknown> {
  return Object.fromEntries(DERIVED_FACTS.flatMap((name) => log.all(name)).map(({ key, data }) => [key, data.count]));
}

/** The derived facts counted afresh. */
export function recounted(log: MemoryLog): Record<string, number> {
  const all = (name: string) => log.all(name).map(({ data }) => data);
  const supports = [
    ...all('manager').map(({ user }) => ['manager_role', user]),
    ...all('team_member').map(({ user }) => ['agent_role', user]),
    ...all('module_teacher').map(({ module, role }) => ['teaching', module, role]),
    ...all('module_student').flatMap(({ module, user }) =>
      all('tag_assignment')
        .filter((it) => it.as === 'student' && it.user === user)
        .map(({ tag }) => ['tag_in_module', module, tag]),
    ),
  ];
  const counts: Record<string, number> = {};
  for (const key of supports.map((parts) => parts.join('\t'))) counts[key] = (counts[key] ?? 0) + 1;
  return counts;
}
