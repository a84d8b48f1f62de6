import { type Context, onlyIf, onTenant, type Rule } from '#libs/policy/domain';

// What folders and tutorials have in common.

export const STATUSES = ['draft', 'in_review', 'approved', 'expired', 'archived'] as const;
export const FOLDER_VISIBILITIES = ['normal', 'protected'] as const;
export const TUTORIAL_VISIBILITIES = [...FOLDER_VISIBILITIES, 'inherit'] as const;

export type Status = (typeof STATUSES)[number];

export function systemEditorIf<C>(
  condition: string,
  applies: (command: C, context: Context) => boolean | Promise<boolean>,
): Rule<C> {
  return onlyIf(condition, applies, onTenant('may_change_system_objects'));
}

export const systemEditorForSystemObjects = systemEditorIf<{ system?: boolean }>(
  '`system` is set',
  ({ system }) => system === true,
);
