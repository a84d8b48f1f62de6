import { SchemaModel } from '#libs/store/schema';
import { SchemaDependencies } from './schema-dependencies.js';

const dependencies = new SchemaDependencies(
  new SchemaModel(`
    definition user {}
    definition team {
      relation member: user
    }
    definition folder {
      relation reader: user | team#member
      relation expired: user:*
      permission view = reader
      permission warn_expired_on_view = expired
    }
    definition page {
      relation folder: folder
      relation late: team#member
      permission view = folder->view
      permission edit = folder->view
      permission warn_expired_on_view = folder->expired
      permission warn_late_on_edit = late
    }`),
);

test('a membership reaches through sets and then through arrows', () => {
  expect(dependencies.impactOf('team', 'member')).toEqual({
    dependentTypes: new Set(['folder', 'page']),
    links: new Set([
      { toType: 'team', toRelation: 'member' },
      { toType: 'folder', type: 'page', relation: 'folder' },
    ]),
    followedByArrow: false,
  });
  expect(dependencies.impactOf('page', 'folder')).toEqual({
    dependentTypes: new Set(),
    links: new Set(),
    followedByArrow: true,
  });
});

test('a warning that depends on who asks is not shared among users', () => {
  expect(['view', 'edit'].map((permission) => dependencies.canListHolders('page', permission))).toEqual([true, false]);
});
