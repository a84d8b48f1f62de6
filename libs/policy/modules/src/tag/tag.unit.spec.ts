import { cmd, given } from '../../../../../test/support/given.js';

const g = { tag: 'g' };
const [student, tutor] = ['student', 'tutor'].map((as) => ({ ...g, user: 'ada', as }));
const inModule = { module: 'm', tag: 'g', count: 1 };
const create = cmd('CreateTag', g);
const enrolled = [cmd('CreateModule', { module: 'm' }), cmd('EnrollStudent', { module: 'm', user: 'ada' })];

it('creates a tag', () =>
  given()
    .when(create)
    .thenRecords([{ type: 'TagCreated', data: g }], ['+ tag:g#tenant@tenant:t']));

it('assigns and unassigns a tutor', () =>
  given(create, cmd('SetBaseRole', { user: 'ada', role: 'teacher' }))
    .when(cmd('AssignTag', tutor), cmd('UnassignTag', tutor))
    .thenRecords(
      [
        { type: 'TagAssigned', data: tutor },
        { type: 'TagUnassigned', data: tutor },
      ],
      ['+ tag:g#tutor@user:ada', '- tag:g#tutor@user:ada'],
    ));

it('makes no student a tutor', () =>
  given(create).when(cmd('AssignTag', tutor)).thenRefuses('FAILED_PRECONDITION', 'is a student'));

it("brings a student's tag into their modules", () =>
  given(create, enrolled)
    .when(cmd('AssignTag', student))
    .thenRecords(
      [{ type: 'TagAssigned', data: student, derived: [{ type: 'TagInModuleCounted', data: inModule }] }],
      ['+ person:ada#tag@tag:g', '+ module:m#tag@tag:g'],
    ));

it('deletes a tag from its students and their modules', () =>
  given(create, enrolled, cmd('AssignTag', student))
    .when(cmd('DeleteTag', g))
    .thenRecords(
      [
        { type: 'TagUnassigned', data: student, derived: [{ type: 'TagInModuleEnded', data: inModule }] },
        { type: 'TagDeleted', data: g },
      ],
      ['- person:ada#tag@tag:g', '- module:m#tag@tag:g', '- tag:g#tenant@tenant:t'],
    ));
