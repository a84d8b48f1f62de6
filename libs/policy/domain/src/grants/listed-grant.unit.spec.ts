import '#libs/policy/bundled';
import { GrantKind, grantListedAs } from '#libs/policy/domain';

test('every bundled grant is found again from its listing', () => {
  const grants = GrantKind.all().flatMap((kind) => kind.fact.samples().map((data) => ({ kind, data })));
  expect(grants.length).toBeGreaterThan(100);
  for (const { kind, data } of grants) {
    const found = grantListedAs(kind.listingOf(data, 'sample'), 'sample');
    expect([found?.kind.name, found?.grant]).toEqual([kind.name, kind.grantIn(data)]);
  }
});

test.each([
  ['user:ada', 'grader', 'course:x'],
  ['unit:law', 'owner', 'course:x'],
  ['user:ada', 'member', 'forum:x'],
  ['ada', 'member', 'group:x'],
])('%s as %s of %s is no bundled grant', (subject, role, resource) => {
  expect(grantListedAs({ subject, role, resource }, 't')).toBeUndefined();
});
