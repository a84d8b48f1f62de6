import { bundledRolesOn, CommandType, type FactData, grantListedAs, type GrantListing } from '#libs/policy/domain';
import { splitRef } from '#libs/shared/kernel';

type CommandJson = FactData & { readonly type: string };

export interface PickedCommands {
  readonly give: CommandJson;
  readonly takeBack: CommandJson;
  /** No bundled command fits, so the role is taken for an own relation. This says which bundled ones there are. */
  readonly otherRoles?: string;
}

/** A user's id may hold a `#`. In any other subject, a final `#name` is the relation of a subject set. */
export function splitSubject(subject: string): { to: string; via?: string } {
  const [, to, via] = /^((?!user:).+)#([a-z]\w*)$/s.exec(subject) ?? [];
  return to ? { to, via } : { to: subject };
}

/** The commands that make and end the grant which ListGrants would list like this. */
export function pickCommands(listing: GrantListing): PickedCommands {
  const { subject, role, resource } = listing;
  const { type, id } = splitRef(resource);
  // The tenant matters only to a role on the tenant itself, and the server refuses another tenant's name.
  const found = grantListedAs(listing, type === 'tenant' ? id : '');
  if (found) {
    const { kind, grant } = found;
    const recording = (event: string): CommandJson => {
      const { name, fields } = CommandType.recording(event);
      return { ...Object.fromEntries(Object.entries(grant).filter(([field]) => field in fields)), type: name };
    };
    return { give: recording(kind.fact.spec.events.began), takeBack: recording(kind.fact.remove(grant).event) };
  }
  const fields = { resource, relation: role, ...splitSubject(subject) };
  const roles = [...bundledRolesOn(type)].map(([name, subjects]) => `${name} (${[...subjects].join(', ')})`);
  return {
    give: { type: 'AddRelation', ...fields },
    takeBack: { type: 'RemoveRelation', ...fields },
    otherRoles:
      roles.length > 0 ? `The bundled roles on a ${type}, with who can hold them: ${roles.join(', ')}` : undefined,
  };
}
