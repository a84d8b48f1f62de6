import type { Session } from '../../session/session.js';
import { typeAndId } from '../../words.js';
import { type Holding, joinLookups, type Lookup } from './holdings.js';

const pageSize = 1000;

/** Whose access, or access to what; `at` is empty for the present. */
export interface Review {
  readonly about: string;
  readonly at: string;
}

export async function* holdersOf(
  { client, tenant }: Session,
  { about: resource, at }: Review,
  permissions: readonly string[],
  signal: AbortSignal,
): AsyncGenerator<Holding> {
  const lookup: Lookup = async (permission, pageToken) => {
    const request = { tenant, resource, permission, pageSize, pageToken };
    const { subjects, nextPageToken } = await (at
      ? client.call('history/lookup/subjects', { ...request, at }, signal)
      : client.call('lookup/subjects', request, signal));
    return { matches: subjects, nextPageToken };
  };
  for await (const [subject, held] of joinLookups(permissions, lookup)) yield { subject, resource, permissions: held };
}

export async function* reachOf(
  { client, tenant, schema }: Session,
  { about: subject, at }: Review,
  signal: AbortSignal,
): AsyncGenerator<Holding> {
  for (const { name: type, permissions } of schema.resourceTypes) {
    // Only system admins hold anything on the platform, and a bound key may not ask about it.
    if (type === 'platform' && typeAndId(subject)[0] !== 'system_admin') continue;
    const lookup: Lookup = async (permission, pageToken) => {
      const request = { tenant, subject, permission, type, pageSize, pageToken };
      const { resources, nextPageToken } = await (at
        ? client.call('history/lookup/resources', { ...request, at }, signal)
        : client.call('lookup/resources', request, signal));
      return { matches: resources, nextPageToken };
    };
    const names = permissions.map(({ name }) => name);
    for await (const [resource, held] of joinLookups(names, lookup)) yield { subject, resource, permissions: held };
  }
}
