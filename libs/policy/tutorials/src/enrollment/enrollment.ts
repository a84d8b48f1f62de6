import { defineGrant, id, pointAt, relate } from '#libs/policy/domain';
import { pairId, ref } from '#libs/shared/kernel';

function enrollmentRef(tutorial: string, user: string): string {
  return ref('enrollment', pairId(tutorial, user));
}

export const Enrollment = defineGrant(
  { tutorial: id('tutorial'), user: id('user') },
  {
    name: 'enrollment',
    key: ['tutorial', 'user'],
    is: ({ tutorial, user }) => enrollmentRef(tutorial, user),
    events: { began: 'EnrolledInTutorial', ended: 'UnenrolledFromTutorial' },
    relationships: ({ tutorial, user }, tenant) => {
      const it = enrollmentRef(tutorial, user);
      return [
        relate(ref('tutorial', tutorial), 'enrolled', ref('user', user)),
        ...pointAt(it, 'tenant', tenant),
        ...pointAt(it, 'tutorial', tutorial),
        ...pointAt(it, 'user', user),
      ];
    },
  },
);
