import { parseTime } from './calendar.js';

test.each([
  ['2027-03-09', 'start', '2027-03-09T00:00:00.000Z'],
  ['2027-03-09', 'end', '2027-03-09T23:59:59.999Z'],
  ['2027-03-09T14:30:00+01:00', 'end', '2027-03-09T13:30:00.000Z'],
  ['2027-03-09 14:30 -0530', 'start', '2027-03-09T20:00:00.000Z'],
  ['2027-03-09t14:30:00.123456z', 'start', '2027-03-09T14:30:00.123Z'],
] as const)('%s at its %s is %s', (text, edge, expected) => {
  expect(parseTime('since', text, edge).toISOString()).toBe(expected);
});

test.each(['2027-02-30', '2027-13-01', '09/03/2027', 'yesterday', '2027-03-09T25:00Z'])('%s is refused', (text) => {
  expect(() => parseTime('since', text, 'start')).toThrow('must be a day such as');
});

test('a time without its zone is not guessed at', () => {
  expect(() => parseTime('since', '2027-03-09T14:30', 'start')).toThrow('has no time zone');
});
