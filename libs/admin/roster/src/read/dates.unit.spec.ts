import { readDate } from './dates.js';

test.each([
  '2027-03-09',
  '2027-3-9',
  '2027/03/09',
  '20270309',
  '2027-03-09T23:30:00.000-08:00',
  '2027-03-09 00:00:00',
  '9.3.2027',
  '09.03.27',
  '9-Mar-27',
  'March 9th, 2027',
  'Tuesday, 9 March 2027',
  '2027年3月9日',
  '46455',
])('%s is the 9th of March', (text) => {
  expect(readDate(text)).toEqual({ dmy: '2027-03-09', mdy: '2027-03-09' });
});

test('slashes leave the order open unless only one fits', () => {
  expect(readDate('3/9/2027 12:00:00 AM')).toEqual({ dmy: '2027-09-03', mdy: '2027-03-09' });
  expect(readDate('3/19/27')).toEqual({ dmy: undefined, mdy: '2027-03-19' });
});

test.each(['2027-02-29', '0000-00-00', '13/13/2027', '27-03-09', '2027', 'spring', '9 Ma 2027'])(
  '%s is no date',
  (text) => expect(readDate(text)).toBeUndefined(),
);
