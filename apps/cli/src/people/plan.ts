import type { PlannedChange } from '#libs/infra/contract';

type Data = PlannedChange['data'];

const WORDS: Readonly<Record<string, (data: Data) => string>> = {
  gain: ({ subject, role, resource }) => `${subject} gains ${role} on ${resource}`,
  loss: ({ subject, role, resource }) => `${subject} loses ${role} on ${resource}`,
  BaseRoleSet: ({ user, role }) => `user:${user} gets the base role ${role}`,
  BaseRoleEnded: ({ user, role }) => `user:${user} loses the base role ${role}`,
  QualityRecordMoved: ({ kind, id, about }) => `${kind}:${id} is about user:${about} from now on`,
  QualityRecordDeleted: ({ kind, id }) => `${kind}:${id} is deleted`,
  ResourceMoved: ({ resource, parent }) => `${resource} moves to ${parent}`,
  ResourceDeleted: ({ resource }) => `${resource} is deleted`,
  ScheduledChangeCancelled: ({ command, startsAt }) => `the ${command} that waits for ${startsAt} is cancelled`,
  UserDeactivated: ({ user }) => `user:${user} is deactivated`,
  UserErased: ({ user }) => `user:${user} ceases to exist`,
};

export function describeChange({ type, data }: PlannedChange): string {
  const fields = Object.entries(data).map(([name, value]) => `${name}=${value}`);
  return WORDS[type]?.(data) ?? [type, ...fields].join(' ');
}
