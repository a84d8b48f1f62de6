import { anyReference, defineFact, optional, pointAt, relate } from '#libs/policy/domain';

/** A thing of an own type. It refers to its parent, so it ends when the parent does. */
export const Resource = defineFact(
  { resource: anyReference, parent: optional(anyReference) },
  {
    name: 'resource',
    key: ['resource'],
    is: ({ resource }) => resource,
    events: { began: 'ResourceCreated', changed: ['ResourceMoved'], ended: 'ResourceDeleted' },
    relationships: ({ resource, parent }, tenant) => [
      ...pointAt(resource, 'tenant', tenant),
      ...(parent === undefined ? [] : [relate(resource, 'parent', parent)]),
    ],
  },
);
