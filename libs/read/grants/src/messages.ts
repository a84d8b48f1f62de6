import type * as Api from '#libs/infra/contract';
import { anyReference, type FactSource, grantIdOf, ScheduledChange } from '#libs/policy/domain';
import { type FoundGrant, type GrantFinder, stateName } from './grant-finder.js';

export const compare = (a: string, b: string): number => (a < b ? -1 : Number(a > b));

export async function toMessage(found: FoundGrant, { facts }: GrantFinder): Promise<Api.Grant> {
  const { subject, role, resource, kind, grant, held, implicit } = found;
  const implicitSource = implicit ? await facts.sourceOf(kind.fact.keyOf(grant)) : undefined;
  const claims = held
    .claimsOf(grant)
    .map(({ claim = '', source = implicitSource ?? '', startsAt = '', endsAt = '' }) => ({
      claim,
      source,
      startsAt,
      endsAt,
    }))
    .sort((a, b) => compare(a.source, b.source) || compare(a.claim, b.claim));
  return {
    id: grantIdOf(kind, grant),
    subject,
    role,
    resource,
    state: stateName(found),
    claims,
    via: String(grant.via ?? ''),
  };
}

export async function scheduledFor(
  references: readonly (string | undefined)[],
  facts: FactSource,
): Promise<Api.ScheduledChange[]> {
  const things = new Set(references.flatMap((it) => (it && anyReference.names?.(it)) ?? []));
  const waiting = await Promise.all([...things].map((thing) => facts.find(thing, ScheduledChange.name)));
  return waiting
    .flat()
    .map(({ data }) => ({
      resource: String(data.resource),
      command: String(data.command),
      status: String(data.status ?? ''),
      startsAt: String(data.startsAt),
    }))
    .sort((a, b) => compare(a.startsAt, b.startsAt) || compare(a.resource, b.resource));
}
