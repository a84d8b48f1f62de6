import { cmd, givenWith } from '../../../../../test/support/given.js';
import { boardTypes, create, setFlag, setStatus } from '../../../../../test/support/notice-boards.js';

const given = (...history: object[]) => givenWith(boardTypes())(create('board:b'), ...history);
const flag = { resource: 'board:b', flag: 'public', guests: false };
const status = (name: string) => ({ resource: 'board:b', status: name, guests: true });

it('sets a flag', () =>
  given()
    .when(setFlag('board:b', 'public'))
    .thenRecords([{ type: 'FlagSet', data: flag }], ['+ board:b#public@user:*']));

it('clears a flag', () =>
  given(setFlag('board:b', 'public'))
    .when(setFlag('board:b', 'public', false))
    .thenRecords([{ type: 'FlagCleared', data: flag }], ['- board:b#public@user:*']));

it('records nothing for what holds already', () =>
  given()
    .when(setFlag('board:b', 'public', false), setStatus('board:b', 'live'))
    .thenRecordsNothing());

it('swaps one status for another', () =>
  given()
    .when(setStatus('board:b', 'frozen'))
    .thenRecords(
      [{ type: 'ResourceStatusChanged', data: status('frozen'), previous: status('live') }],
      ['- board:b#live@user:*', '- board:b#live@guest:*', '+ board:b#frozen@user:*', '+ board:b#frozen@guest:*'],
    ));

it('starts a bundled thing in the first status that the author gave its type', () =>
  given()
    .when(cmd('CreateTag', { tag: 'x' }))
    .thenRecords(
      [
        { type: 'TagCreated', data: { tag: 'x' } },
        { type: 'ResourceStatusChanged', data: { resource: 'tag:x', status: 'current', guests: false } },
      ],
      ['+ tag:x#tenant@tenant:t', '+ tag:x#current@user:*'],
    ));

it.each([
  [setFlag('board:b', 'frozen'), 'is a status; use ChangeResourceStatus; valid: public'],
  [setFlag('board:b', 'live', false), 'is a status'],
  [setFlag('board:b', 'editor'), 'does not admit user:*'],
  [setStatus('board:b', 'public'), 'is a flag; use SetFlag; valid: '],
  [setStatus('course:c', 'published'), 'use ChangeCourseStatus'],
])('refuses %j', (command, message) => given().when(command).thenRefuses('INVALID_ARGUMENT', message));
