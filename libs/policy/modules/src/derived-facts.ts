import { defineDerivedFact, id, pointAt, relate, supportedBy, supportedThrough, UNKNOWN_ID } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';
import { ModuleStudent, ModuleTeacher, teachingRef } from './module/module.js';
import { TagAssignment } from './tag/tag.js';

/** The tags that a module's students have, so that a tutor check need not walk the students. */
export const tagInModule = defineDerivedFact(
  { module: id('module'), tag: id('tag') },
  {
    name: 'tag_in_module',
    events: { began: 'TagInModuleCounted', ended: 'TagInModuleEnded' },
    supports: [
      supportedThrough(
        ModuleStudent,
        async ({ module, user }, state) =>
          (await state.find(TagAssignment, ref('user', user)))
            .filter(({ as }) => as === 'student')
            .map(({ tag }) => ({ module, tag })),
        ({ module }) => [{ module, tag: UNKNOWN_ID }],
      ),
      supportedThrough(
        TagAssignment,
        async ({ tag, user, as }, state) =>
          as === 'student'
            ? (await state.find(ModuleStudent, ref('user', user))).map(({ module }) => ({ module, tag }))
            : [],
        ({ tag, as }) => (as === 'student' ? [{ module: UNKNOWN_ID, tag }] : []),
      ),
    ],
    relationships: ({ module, tag }) => pointAt(ref('module', module), 'tag', tag),
  },
);

/** The teacher roles in use in a module. */
export const teaching = defineDerivedFact(
  { module: id('module'), role: id('teacher_role') },
  {
    name: 'teaching',
    events: { began: 'TeachingCounted', ended: 'TeachingEnded' },
    // It comes with a role's first teacher and goes with the last, so no other teacher can notice.
    supports: [
      supportedBy(
        ModuleTeacher,
        ({ module, role }) => [{ module, role }],
        ({ user }) => ref('user', user),
      ),
    ],
    relationships: ({ module, role }) => [
      relate(ref('module', module), 'teaching', teachingRef(module, role)),
      relate(teachingRef(module, role), 'role', ref('teacher_role', role)),
    ],
  },
);
