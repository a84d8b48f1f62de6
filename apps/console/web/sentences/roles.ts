import type { CatalogType, EventGrant } from '#libs/infra/contract';
import { spaced, typeAndId } from '../words.js';
import { named, type Phrase, say, value } from './phrase.js';

/** How a doc comment starts if it can follow "made ada", as "a coach of the course" and "muted in the forum" can. */
const FITS_A_SENTENCE = /^(an?|the|staff|global staff|\w+ed)\b/i;

/** The schema's relations for studio roles and global permissions have these in front of the role's name. */
const PREFIXES = ['', 'studio_', 'global_'];

export type NamedGrant = EventGrant & { readonly via?: string };

/** A link of a group, a curriculum or a unit has no role of its own, and is listed under the name of that type. */
export const isLink = (role: string, subjectType?: string): boolean =>
  role === subjectType && ['group', 'curriculum', 'unit'].includes(role);

/** "ada", "the group 7a", or "each member of the team red". */
export function holderOf({ subject, via }: NamedGrant): Phrase {
  return via ? say`each ${spaced(via)} of ${named(subject)}` : named(subject);
}

/** "a participant of algebra". The words are the doc comment of the role's relation, as in an explanation. */
export function roleOf({ role, resource }: EventGrant, types: readonly CatalogType[]): Phrase {
  const [type] = typeAndId(resource);
  const thing = { reference: resource };
  const relations = types.find(({ name }) => name === type)?.relations ?? [];
  const relation = PREFIXES.map((prefix) => relations.find(({ name }) => name === prefix + role)).find(Boolean);
  // A teacher role's name is a tenant's own id.
  if (type === 'module' && role !== 'student' && !relation?.own) return say`a teacher (${value(role)}) of ${thing}`;
  const comment = (relation?.comment ?? '').replace(/ \(.*\)|, which .*|\. .*|\.$/gs, '');
  const [before = '', after] = comment.split(new RegExp(`\\bthe ${spaced(type)}\\b`, 'i'));
  if (FITS_A_SENTENCE.test(before)) {
    const start = before.charAt(0).toLowerCase() + before.slice(1);
    if (after !== undefined) return say`${start}${thing}${after}`;
    if (type === 'tenant') return [start];
  }
  if (role.endsWith('ed')) return say`${spaced(role)} in ${thing}`;
  return say`${/^[aeio]/.test(role) ? 'an' : 'a'} ${spaced(role)} of ${thing}`;
}
