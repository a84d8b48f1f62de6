import { defineFact, defineGrant, id, optional, pointAt, reference, relate } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';
import { assertNotOwn } from '../administration.js';

export const Unit = defineFact(
  { unit: id('unit'), parent: optional(id('unit')) },
  {
    name: 'unit',
    key: ['unit'],
    is: ({ unit }) => ref('unit', unit),
    pins: ['parent'],
    events: { began: 'UnitCreated', changed: ['UnitMoved'], ended: 'UnitDeleted' },
    relationships: ({ unit, parent }, tenant) => [
      ...pointAt(ref('unit', unit), 'tenant', tenant),
      ...(parent === undefined
        ? []
        : [
            relate(ref('unit', unit), 'parent', ref('unit', parent)),
            relate(ref('unit', parent), 'child', ref('unit', unit)),
          ]),
    ],
  },
);

export const UnitMember = defineGrant(
  { unit: id('unit'), user: id('user') },
  {
    name: 'unit_member',
    key: ['unit', 'user'],
    events: { began: 'UnitMemberAdded', ended: 'UnitMemberRemoved' },
    relationships: ({ unit, user }) => [relate(ref('unit', unit), 'member', ref('user', user))],
  },
);

export const Manager = defineGrant(
  { user: id('user'), of: reference('unit', 'team') },
  {
    name: 'manager',
    key: ['user', 'of'],
    events: { began: 'ManagerAssigned', ended: 'ManagerUnassigned' },
    assertMayLose: assertNotOwn,
    relationships: ({ user, of }) => [relate(of, 'manager', ref('user', user))],
  },
);
