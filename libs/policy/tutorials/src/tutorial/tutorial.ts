import { defineFact, defineGrant, flag, gate, grant, holder, id, oneOf, pointAt } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';
import { STATUSES, TUTORIAL_VISIBILITIES } from '../publication.js';

export const Tutorial = defineFact(
  {
    tutorial: id('tutorial'),
    folder: id('folder'),
    status: oneOf(STATUSES),
    visibility: oneOf(TUTORIAL_VISIBILITIES),
    system: flag,
  },
  {
    name: 'tutorial',
    key: ['tutorial'],
    is: ({ tutorial }) => ref('tutorial', tutorial),
    events: {
      began: 'TutorialCreated',
      changed: ['TutorialMoved', 'TutorialStatusChanged', 'TutorialVisibilitySet'],
      ended: 'TutorialDeleted',
    },
    relationships: ({ tutorial, folder, status, visibility, system }, tenant) => {
      const it = ref('tutorial', tutorial);
      return [
        ...pointAt(it, 'tenant', tenant),
        ...pointAt(it, 'folder', folder),
        gate(it, status),
        ...(visibility === 'inherit' ? [] : [gate(it, visibility)]),
        ...(system ? [gate(it, 'system')] : []),
      ];
    },
  },
);

export const TutorialAdmin = defineGrant(
  { tutorial: id('tutorial'), to: holder },
  {
    name: 'tutorial_admin',
    key: ['tutorial', 'to'],
    events: { began: 'TutorialAdminAdded', ended: 'TutorialAdminRemoved' },
    relationships: ({ tutorial, to }) => [grant(ref('tutorial', tutorial), 'admin', to)],
  },
);
