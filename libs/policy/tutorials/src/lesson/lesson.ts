import { defineFact, id, optional, pointAt } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

export const Lesson = defineFact(
  { lesson: id('lesson'), tutorial: id('tutorial'), parent: optional(id('lesson')) },
  {
    name: 'lesson',
    key: ['lesson'],
    is: ({ lesson }) => ref('lesson', lesson),
    events: { began: 'LessonCreated', ended: 'LessonDeleted' },
    relationships: ({ lesson, tutorial }) => pointAt(ref('lesson', lesson), 'tutorial', tutorial),
  },
);

export const Section = defineFact(
  { section: id('section'), lesson: id('lesson') },
  {
    name: 'section',
    key: ['section'],
    is: ({ section }) => ref('section', section),
    events: { began: 'SectionCreated', ended: 'SectionDeleted' },
    relationships: ({ section, lesson }) => pointAt(ref('section', section), 'lesson', lesson),
  },
);
