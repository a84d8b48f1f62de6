import { parseAt } from './at.js';

const NOW = Date.parse('2027-03-10T12:00:00Z');

test.each([
  ['2027-03-09', '2027-03-09T23:59:59.999Z'],
  ['2027-03-10', '2027-03-10T23:59:59.999Z'],
  ['2027-03-09T14:30:00+01:00', '2027-03-09T13:30:00.000Z'],
  ['2027-03-09 14:30 -0530', '2027-03-09T20:00:00.000Z'],
  ['2027-03-09 14:30:00.123456+01', '2027-03-09T13:30:00.123Z'],
  ['2027-03-09t14:30z', '2027-03-09T14:30:00.000Z'],
])('%s is %s', (at, time) => {
  expect(parseAt(at, NOW)).toEqual({ time: new Date(time) });
});

test.each([
  ['', 'must be a position'],
  ['-1', 'must be a position'],
  ['09/03/2027', 'must be a position'],
  ['2027-03-09T14:30', 'has no zone'],
  ['2027-02-30', 'not in the calendar'],
  ['2027-13-01', 'not in the calendar'],
  ['2027-03-09T25:00Z', 'not in the calendar'],
  ['2027-03-10T12:05Z', 'in the future'],
  ['2027-03-12', 'in the future'],
])('%j is refused: %s', (at, reason) => {
  expect(() => parseAt(at, NOW)).toThrow(reason);
});
