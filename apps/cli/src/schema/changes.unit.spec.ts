import { describeDefinitions, markChanges } from './changes.js';

test.each([
  ['permission view = owner + coach', 'permission view = owner + tutor', '… = owner + [-coach-] {+tutor+}'],
  ['permission view = owner & coach', 'permission view = owner + coach', 'permission view = owner [-&-] {+++} coach'],
  ['permission view = unit->view', 'permission view = unit->edit', 'permission view = [-unit->view-] {+unit->edit+}'],
  ['relation editor: user', 'relation editor: user | team#member', 'relation editor: user {+| team#member+}'],
  [
    'permission view = (aaa + bbb + ccc + ddd + eee + fff + ggg) - tenant->deactivated',
    'permission view = (aaa + bbb + ccc + (ddd & open) + eee + fff + ggg) - tenant->deactivated',
    '… + ccc + {+(+}ddd {+& open)+} + eee + …',
  ],
])('the change from %j to %j is marked', (before, after, marked) => {
  expect(markChanges(before, after)).toBe(marked);
});

test('only a declaration that is in both schemas gets a line of marks', () => {
  const lines = describeDefinitions([
    { type: 'course', name: 'pin', before: '', after: 'permission pin = edit' },
    { type: 'course', name: 'copy', before: 'permission copy = edit', after: 'permission copy = view' },
  ]);
  expect(lines.map((line) => line[0])).toEqual([' ', '+', '-', '+', '~']);
});
