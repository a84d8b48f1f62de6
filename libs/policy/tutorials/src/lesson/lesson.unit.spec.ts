import { cmd, given } from '../../../../../test/support/given.js';

const outer = { lesson: 'outer', tutorial: 'x' };
const inner = { lesson: 'inner', tutorial: 'x', parent: 'outer' };
const section = { section: 's', lesson: 'inner' };
const tutorials = [
  cmd('CreateFolder', { folder: 'f' }),
  ...['x', 'y'].map((tutorial) => cmd('CreateTutorial', { tutorial, folder: 'f' })),
];
const lessons = [cmd('CreateLesson', outer), cmd('CreateLesson', inner)];
const twelveLevels = Array.from({ length: 12 }, (_, n) =>
  cmd('CreateLesson', { lesson: `l${n + 1}`, tutorial: 'x', parent: n > 0 ? `l${n}` : undefined }),
);

it('points a lesson straight at its tutorial, however it nests', () =>
  given(tutorials)
    .when(lessons)
    .thenRecords(
      [
        { type: 'LessonCreated', data: outer },
        { type: 'LessonCreated', data: inner },
      ],
      ['+ lesson:outer#tutorial@tutorial:x', '+ lesson:inner#tutorial@tutorial:x'],
    ));

it('refuses a parent in another tutorial', () =>
  given(tutorials, lessons)
    .when(cmd('CreateLesson', { lesson: 'new', tutorial: 'y', parent: 'outer' }))
    .thenRefuses('FAILED_PRECONDITION', 'is in another tutorial'));

it('refuses a thirteenth level', () =>
  given(tutorials, twelveLevels)
    .when(cmd('CreateLesson', { ...inner, parent: 'l12' }))
    .thenRefuses('FAILED_PRECONDITION', '13 levels deep'));

it('creates and deletes a section', () =>
  given(tutorials, lessons)
    .when(cmd('CreateSection', section), cmd('DeleteSection', { section: 's' }))
    .thenRecords(
      [
        { type: 'SectionCreated', data: section },
        { type: 'SectionDeleted', data: section },
      ],
      ['+ section:s#lesson@lesson:inner', '- section:s#lesson@lesson:inner'],
    ));

it('deletes a lesson after all that is in it', () =>
  given(tutorials, lessons, cmd('CreateSection', section))
    .when(cmd('DeleteLesson', { lesson: 'outer' }))
    .thenRecords(
      [
        { type: 'SectionDeleted', data: section },
        { type: 'LessonDeleted', data: inner },
        { type: 'LessonDeleted', data: outer },
      ],
      ['- section:s#lesson@lesson:inner', '- lesson:inner#tutorial@tutorial:x', '- lesson:outer#tutorial@tutorial:x'],
    ));
