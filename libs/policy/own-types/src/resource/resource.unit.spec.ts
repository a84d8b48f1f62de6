import { bundledSchema, composeExtension, typesOf } from '#libs/store/schema';
import { cmd, givenWith } from '../../../../../test/support/given.js';
import { add, boardTypes, create, destroy, move } from '../../../../../test/support/notice-boards.js';

const given = givenWith(boardTypes());
const live = (resource: string) => ({ resource, status: 'live', guests: true });
const chain = (name: string, levels: number, top?: string) =>
  Array.from({ length: levels }, (_, n) => create(`board:${name}${n + 1}`, n > 0 ? `board:${name}${n}` : top));

it('creates a thing in its first status, with the acting user as its creator', () =>
  given(cmd('CreateCourse', { course: 'c' }))
    .whenBy('user:ada', create('board:b', 'course:c'))
    .thenRecords(
      [
        { type: 'ResourceCreated', data: { resource: 'board:b', parent: 'course:c' } },
        { type: 'ResourceStatusChanged', data: live('board:b') },
        { type: 'RelationAdded', data: { resource: 'board:b', relation: 'creator', to: 'user:ada' } },
      ],
      [
        '+ board:b#tenant@tenant:t',
        '+ board:b#parent@course:c',
        '+ board:b#live@user:*',
        '+ board:b#live@guest:*',
        '+ board:b#creator@user:ada',
      ],
    ));

it('records no creator or status for a type that has neither', () =>
  given()
    .whenBy('user:ada', create('note:n'))
    .thenRecords([{ type: 'ResourceCreated', data: { resource: 'note:n' } }], ['+ note:n#tenant@tenant:t']));

it('moves a thing', () =>
  given(create('board:a'), create('board:b'), create('note:n', 'board:a'))
    .when(move('note:n', 'board:b'))
    .thenRecords(
      [
        {
          type: 'ResourceMoved',
          data: { resource: 'note:n', parent: 'board:b' },
          previous: { resource: 'note:n', parent: 'board:a' },
        },
      ],
      ['- note:n#parent@board:a', '+ note:n#parent@board:b'],
    ));

it('deletes a thing after its relations, its status and its children', () =>
  given(create('board:b'), create('note:n', 'board:b'), add('board:b', 'banned', 'user:ada'))
    .when(destroy('board:b'))
    .thenRecords(
      [
        { type: 'RelationRemoved', data: { resource: 'board:b', relation: 'banned', to: 'user:ada' } },
        { type: 'ResourceStatusEnded', data: live('board:b') },
        { type: 'ResourceDeleted', data: { resource: 'note:n', parent: 'board:b' } },
        { type: 'ResourceDeleted', data: { resource: 'board:b' } },
      ],
      [
        '- board:b#banned@user:ada',
        '- board:b#live@user:*',
        '- board:b#live@guest:*',
        '- note:n#tenant@tenant:t',
        '- note:n#parent@board:b',
        '- board:b#tenant@tenant:t',
      ],
    ));

it('leaves the roles of a tenant alone when a thing is named like the index that they are found by', () => {
  const types = typesOf(composeExtension('definition tenant_role {}', bundledSchema()).model);
  const resource = 'tenant_role:tenant_admin';
  const pending = cmd('AssignTenantRole', { user: 'ada', role: 'tenant_admin', startsAt: '2999-01-01T00:00:00Z' });
  return givenWith(types)(create(resource), pending)
    .when(destroy(resource))
    .thenRecords([{ type: 'ResourceDeleted', data: { resource } }], [`- ${resource}#tenant@tenant:t`]);
});

it.each([
  [create('board:a1'), 'ALREADY_EXISTS', '"board:a1" already exists'],
  [create('board:a1', 'board:a2'), 'ALREADY_EXISTS', '"board:a1" already exists'],
  [create('board:x', 'course:none'), 'NOT_FOUND', '"course:none" does not exist'],
  [create('board:x', 'person:nobody'), 'NOT_FOUND', '"user:nobody" does not exist'],
  [destroy('board:x'), 'NOT_FOUND', '"board:x" does not exist'],
  [create('board:x', 'board:a12'), 'FAILED_PRECONDITION', '13 levels deep'],
  [move('board:b1', 'board:a11'), 'FAILED_PRECONDITION', '13 levels deep'],
  [move('board:b1', 'board:b2'), 'FAILED_PRECONDITION', 'lies below it'],
  [move('board:b1', 'board:b1'), 'FAILED_PRECONDITION', 'lies below it'],
  [create('baord:x'), 'INVALID_ARGUMENT', 'valid: board, note'],
  [create('board'), 'INVALID_ARGUMENT', 'must be type:id'],
  [create('course:x'), 'INVALID_ARGUMENT', 'course is a bundled type; use CreateCourse'],
  [move('course:c', 'board:a1'), 'INVALID_ARGUMENT', 'use MoveCourse'],
  [destroy('team:x'), 'INVALID_ARGUMENT', 'use DeleteTeam'],
  [create('note:x', 'course:c'), 'INVALID_ARGUMENT', 'valid types: board'],
] as const)('refuses %j', (command, code, message) =>
  given(cmd('CreateCourse', { course: 'c' }), chain('a', 12, 'course:c'), chain('b', 2))
    .when(command)
    .thenRefuses(code, message),
);
