import { defineFact, defineGrant, id, oneOf, pointAt, relate } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';
import { rightToTeach } from '../base-role/base-role.js';

export const TAG_SIDES = ['student', 'tutor'] as const;

export const Tag = defineFact(
  { tag: id('tag') },
  {
    name: 'tag',
    key: ['tag'],
    is: ({ tag }) => ref('tag', tag),
    events: { began: 'TagCreated', ended: 'TagDeleted' },
    relationships: ({ tag }, tenant) => pointAt(ref('tag', tag), 'tenant', tenant),
  },
);

export const TagAssignment = defineGrant(
  { tag: id('tag'), user: id('user'), as: oneOf(TAG_SIDES) },
  {
    name: 'tag_assignment',
    key: ['tag', 'user', 'as'],
    restsOn: ({ user, as }) => (as === 'tutor' ? rightToTeach(user) : undefined),
    events: { began: 'TagAssigned', ended: 'TagUnassigned' },
    listedAs: ({ tag, user, as }) => ({ subject: ref('user', user), role: as, resource: ref('tag', tag) }),
    relationships: ({ tag, user, as }) =>
      as === 'tutor' ? [relate(ref('tag', tag), 'tutor', ref('user', user))] : pointAt(ref('person', user), 'tag', tag),
  },
);
