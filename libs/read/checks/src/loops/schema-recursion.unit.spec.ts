import { bundledSchema, composeExtension, SchemaModel } from '#libs/store/schema';
import { SchemaRecursion } from './schema-recursion.js';

test('no bundled permission can loop, so none pays for the search for loops', () => {
  const model = new SchemaModel(bundledSchema());
  const nodes = [...model.definitions.values()].flatMap(({ name, permissions }) =>
    [...permissions.keys()].map((permission) => `${name}#${permission}`),
  );
  const recursion = SchemaRecursion.of(model);
  expect(nodes.filter((node) => recursion.isUnbounded(node))).toContain('unit#is_member');
  expect(nodes.filter((node) => recursion.canLoop(node) || recursion.canFork(node))).toEqual([]);
});

test.each([
  ['owner + parent->owner', false, false],
  ['owner + parent->view', false, false],
  ['owner + parent->view + parent.all(view)', false, false],
  ['member', true, false],
  ['owner + linked->view', true, false],
  ['owner + linked.all(view)', true, true],
  ['owner + either->view', true, true],
  ['owner + parent->view + linked->view', true, true],
  ['unit->is_related', true, true],
])('view = %s: can loop %s, can fork %s', (expression, canLoop, canFork) => {
  const extension = `
    definition unit {
      permission is_related = member + parent->is_related + child->is_related
    }
    definition note {
      relation owner: user
      relation member: user | note#member
      relation unit: unit
      relation parent: note
      relation linked: note
      relation either: note | note#owner
      permission view = ${expression}
    }`;
  const recursion = SchemaRecursion.of(composeExtension(extension, bundledSchema()).model);
  expect([recursion.canLoop('note#view'), recursion.canFork('note#view')]).toEqual([canLoop, canFork]);
});
