import { EVENT_VERSION, upcast } from './upcast.js';

const rename = ({ data: { member, ...data }, ...event }) => ({ ...event, data: { ...data, user: member } });
const dropPrevious = ({ type, data }) => ({ type: `${type}Again`, data });
const stored = { type: 'Joined', position: 7, data: { member: 'ada' }, previous: { member: 'ben' } };

test('an event goes through every step after its own version, and keeps its place in the log', () => {
  expect(upcast({ ...stored, version: 1 }, [rename, dropPrevious])).toEqual({
    type: 'JoinedAgain',
    position: 7,
    data: { user: 'ada' },
    version: 3,
  });
  expect(upcast({ ...stored, version: 2 }, [rename, dropPrevious]).data).toEqual({ member: 'ada' });
});

test('an event of the newest version is left alone, and one of an unknown version is not guessed at', () => {
  const newest = { ...stored, version: EVENT_VERSION };
  expect(upcast(newest)).toBe(newest);
  for (const version of [0, EVENT_VERSION + 1]) expect(upcast({ ...stored, version })).toBeUndefined();
});
