import { axisFor, barOf, cutOff, endOf, placeOf } from './time-axis.js';

const day = (n: number) => new Date(Date.UTC(2027, 0, n)).toISOString();
const claim = (startsAt = '', endsAt = '') => ({ claim: '', source: '', startsAt, endsAt });
const now = Date.parse(day(11));

test('the axis holds now and every date, with room for open ends', () => {
  const axis = axisFor([day(21), day(91)].map(Date.parse), now)!;
  expect(placeOf(now, axis)).toBe(10);
  expect(barOf(claim(day(21), day(91)), axis)).toEqual({ left: 20, width: 70 });
  expect(barOf(claim('', day(21)), axis)).toEqual({ left: 0, width: 20 });
  expect(barOf(claim(day(91)), axis)).toEqual({ left: 90, width: 10 });
  expect(axisFor([], now)).toBeUndefined();
});

test('a far date neither flattens the others nor leaves the drawing', () => {
  const far = '9999-01-01T00:00:00.000Z';
  const axis = axisFor([day(200), far].map(Date.parse), now)!;
  expect(barOf(claim(day(11), day(200)), axis).width).toBeGreaterThan(10);
  expect(barOf(claim(far), axis)).toEqual({ left: 98, width: 2 });
});

test("a group's claims are drawn only as far as the membership goes", () => {
  expect(endOf({ claims: [claim('', day(30)), claim('', day(20))] })).toBe(day(30));
  expect(endOf({ claims: [claim('', day(30)), claim()] })).toBeUndefined();
  expect(cutOff([claim(), claim('', day(5)), claim(day(40))], day(30))).toEqual([
    claim('', day(30)),
    claim('', day(5)),
  ]);
});
