import { exhausted, refused, splitRef } from '#libs/shared/kernel';
import { SUBJECT_TYPES } from '#libs/store/schema';
import { decodeRef, encodeRef } from '#libs/infra/spicedb';
import type { Snapshot } from './snapshot.js';

/** SpiceDB repeats results across its pages and cannot page subjects, so a lookup is read whole and then paged. */
export const MAX_MATCHES = 250_000;

async function collect(tenant: string, objects: AsyncIterable<string>): Promise<string[]> {
  const found = new Set<string>();
  for await (const object of objects) {
    const reference = decodeRef(tenant, object);
    if (reference !== undefined) found.add(reference);
    if (found.size > MAX_MATCHES)
      throw exhausted(`the lookup has over ${MAX_MATCHES} matches; ask BatchCheck about those you need`);
  }
  return [...found].sort();
}

/** All resources of a type on which a subject holds a permission, sorted. */
export async function findResources(
  snapshot: Snapshot,
  subject: string,
  permission: string,
  type: string,
): Promise<string[]> {
  const { spicedb, tenant, revision } = snapshot;
  if (!snapshot.covers(type)) return [];
  return snapshot.confirmed(splitRef(subject).type === 'system_admin', () =>
    collect(tenant, spicedb.lookupResources(encodeRef(tenant, subject), permission, type, revision)),
  );
}

/** All subjects who hold a permission on a resource, sorted. */
export async function findSubjects(
  snapshot: Snapshot,
  resource: string,
  permission: string,
  withSystemAdmins: boolean,
): Promise<string[]> {
  const { spicedb, tenant, revision } = snapshot;
  if (!snapshot.covers(splitRef(resource).type)) return [];
  async function* subjects(): AsyncGenerator<string> {
    for (const type of SUBJECT_TYPES.filter((it) => withSystemAdmins || it !== 'system_admin')) {
      for await (const subject of spicedb.lookupSubjects(encodeRef(tenant, resource), permission, type, revision)) {
        if (subject.endsWith(':*'))
          throw refused(`the schema grants ${permission} through a gate alone, so its holders cannot be listed`);
        yield subject;
      }
    }
  }
  return snapshot.confirmed(withSystemAdmins, () => collect(tenant, subjects()));
}
