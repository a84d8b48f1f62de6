import { PageCursor, unwrapToken, wrapToken } from './tokens.js';
import { unversioned } from './versions.js';

const LATER = 'has format version 2, and this release reads up to 1; use a later release';
const encoded = (text: string) => Buffer.from(text).toString('base64url');

test('a token has a version, and one of a later release is refused by name', () => {
  expect(wrapToken('demo:7')).toBe(encoded('1:demo:7'));
  expect(unwrapToken('atLeast', wrapToken('a\u2028b'))).toBe('a\u2028b');
  expect(() => unwrapToken('atLeast', encoded('2:demo:7'))).toThrow(`atLeast ${LATER}`);
  expect(() => new PageCursor({ pageSize: 0, pageToken: encoded('2:') }, 'q')).toThrow(`pageToken ${LATER}`);
});

test('a page token goes on only in the list that gave it', () => {
  const first = new PageCursor({ pageSize: 2, pageToken: '' }, 'q');
  const { items, nextPageToken: pageToken } = first.cut(['a', 'b', 'c'], String);
  expect([items, first.cut(['a', 'b'], String).nextPageToken]).toEqual([['a', 'b'], '']);
  expect(new PageCursor({ pageSize: 0, pageToken }, 'q')).toMatchObject({ after: 'b', size: 100 });
  expect(() => new PageCursor({ pageSize: 0, pageToken }, 'other')).toThrow('is not from this list');
  expect(() => PageCursor.numbered({ pageSize: 0, pageToken }, 'q')).toThrow('is not from this list');
});

test('a hand-written file may state its version', () => {
  for (const stated of [{}, { version: 1 }, { version: '1' }])
    expect(unversioned('a.yaml', { ...stated, steps: [] })).toEqual({ steps: [] });
  expect(() => unversioned('a.yaml', { version: '2' })).toThrow(`a.yaml ${LATER}`);
  expect(() => unversioned('a.yaml', { version: 'one' })).toThrow('must be 1, or left out');
});
