import { parseTime } from './calendar.js';

test.each([
  ['2027-03-09', 'start', '2027-03-09T00:00:00.000Z'],
  ['2027-03-09', 'end', '2027-03-09T23:59:59.999Z'],
  ['2027-03-09T14:30:00+01:00', 'start', '2027-03-09T13:30:00.000Z'],
  ['2027-03-09T14:30:00+01:00', 'end', '2027-03-09T13:30:00.000Z'],
] as const)('%s at its %s is %s', (text, edge, expected) => {
  expect(parseTime('since', text, edge).toISOString()).toBe(expected);
});

test('a date that could be read two ways is not guessed at', () => {
  expect(() => parseTime('since', '09/03/2027', 'start')).toThrow('since "09/03/2027" must be a day (2027-03-09)');
});
