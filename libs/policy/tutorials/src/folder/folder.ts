import { defineFact, defineGrant, flag, gate, grant, holder, id, oneOf, pointAt } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';
import { FOLDER_VISIBILITIES, STATUSES } from '../publication.js';

export const Folder = defineFact(
  { folder: id('folder'), status: oneOf(STATUSES), visibility: oneOf(FOLDER_VISIBILITIES), system: flag },
  {
    name: 'folder',
    key: ['folder'],
    is: ({ folder }) => ref('folder', folder),
    events: { began: 'FolderCreated', changed: ['FolderStatusChanged', 'FolderVisibilitySet'], ended: 'FolderDeleted' },
    relationships: ({ folder, status, visibility, system }, tenant) => {
      const it = ref('folder', folder);
      return [
        ...pointAt(it, 'tenant', tenant),
        gate(it, status),
        ...(visibility === 'protected' ? [gate(it, 'protected')] : []),
        ...(system ? [gate(it, 'system')] : []),
      ];
    },
  },
);

export const FolderAdmin = defineGrant(
  { folder: id('folder'), to: holder },
  {
    name: 'folder_admin',
    key: ['folder', 'to'],
    events: { began: 'FolderAdminAdded', ended: 'FolderAdminRemoved' },
    relationships: ({ folder, to }) => [grant(ref('folder', folder), 'admin', to)],
  },
);

export const FolderTeamMember = defineGrant(
  { folder: id('folder'), to: holder },
  {
    name: 'folder_team_member',
    key: ['folder', 'to'],
    events: { began: 'FolderTeamMemberAdded', ended: 'FolderTeamMemberRemoved' },
    relationships: ({ folder, to }) => [grant(ref('folder', folder), 'team', to)],
  },
);

export const FolderUnit = defineGrant(
  { folder: id('folder'), unit: id('unit') },
  {
    name: 'folder_unit',
    key: ['folder', 'unit'],
    events: { began: 'FolderUnitAdded', ended: 'FolderUnitRemoved' },
    relationships: ({ folder, unit }) => pointAt(ref('folder', folder), 'unit', unit),
  },
);
