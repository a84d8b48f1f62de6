import { defineFact, id } from '#libs/policy/domain';

// Each grant that ends or moves has its own events. These two come first, and say why.

export const Leaving = defineFact(
  { user: id('user') },
  { name: 'leaving', key: ['user'], neverStands: true, events: { began: 'AllGrantsEnded' }, relationships: () => [] },
);

export const Merge = defineFact(
  { user: id('user'), into: id('user') },
  { name: 'merge', key: ['user'], neverStands: true, events: { began: 'UsersMerged' }, relationships: () => [] },
);
