import { actingUser, type Context, type Loss, onTenant } from '#libs/policy/domain';
import { quote, refused } from '#libs/shared/kernel';

export const administer = onTenant('administer');

/** For a grant that admins may take from others, but not from themselves. */
export function assertNotOwn({ grant: { user } }: Loss<{ user: string }>, context: Context): void {
  if (actingUser(context) === user)
    throw refused(`user ${quote(user)} is the actor, and admins cannot take this from themselves; ask a fellow admin`);
}
