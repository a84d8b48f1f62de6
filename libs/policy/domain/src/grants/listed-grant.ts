import { HallpassError, splitRef } from '#libs/shared/kernel';
import { CommandType } from '../command.js';
import type { FactData } from '../event.js';
import type { IdentifiedGrant } from './grant-id.js';
import { GrantKind, type GrantListing } from './grant-kind.js';

/** Grants of the author's own relations have no samples: only the schema knows them. */
const bundledKinds = (): GrantKind[] => GrantKind.all().filter(({ fact }) => fact.samples().length > 0);

/** Every way to fill a kind's fields from the parts of a listing. */
function fillings({ fact }: GrantKind, { subject, role, resource }: GrantListing): FactData[] {
  const values = [subject, splitRef(subject).id, resource, splitRef(resource).id, role];
  return Object.entries(fact.fields).reduce<FactData[]>(
    (partial, [name, { choices, optional }]) => {
      const possible = [...(optional ? [undefined] : []), ...(choices ?? values)];
      return partial.flatMap((data) => possible.map((value) => ({ ...data, [name]: value })));
    },
    [{}],
  );
}

function isValid(kind: GrantKind, grant: FactData): boolean {
  try {
    CommandType.recording(kind.fact.spec.events.began).parse(grant);
    return true;
  } catch (error) {
    if (error instanceof HallpassError) return false;
    throw error;
  }
}

/** The bundled grant that would be listed like this, if there can be one. It is the inverse of `listingOf`. */
export function grantListedAs(listing: GrantListing, tenant: string): IdentifiedGrant | undefined {
  for (const kind of bundledKinds()) {
    const grant = fillings(kind, listing).find((data) => {
      const { subject, role, resource } = kind.listingOf(data, tenant);
      return (
        subject === listing.subject && role === listing.role && resource === listing.resource && isValid(kind, data)
      );
    });
    if (grant) return { kind, grant: kind.grantIn(grant) };
  }
  return undefined;
}

/** The bundled roles on a type, each with the types of subject that can be given it. */
export function bundledRolesOn(type: string): Map<string, Set<string>> {
  const roles = new Map<string, Set<string>>();
  const listings = bundledKinds().flatMap((kind) => kind.fact.samples().map((data) => kind.listingOf(data, 'sample')));
  for (const { subject, role, resource } of listings) {
    // Where the role is an id, as a teacher role is, the samples show none of the real ones.
    const name = role === 'sample' ? '<teacher role>' : role;
    if (splitRef(resource).type === type) roles.set(name, new Set(roles.get(name)).add(splitRef(subject).type));
  }
  return roles;
}
