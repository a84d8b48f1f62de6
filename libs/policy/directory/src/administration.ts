import { actingUser, type Change, type Context, type Fact, type FactData, onTenant } from '#libs/policy/domain';
import { quote, refused } from '#libs/shared/kernel';

export const administer = onTenant('administer');

/** Removes a role that admins may take from others, but not from themselves. */
export async function removeFromOther<D extends FactData & { user: string }, K extends keyof D>(
  fact: Fact<D, K, never>,
  held: NoInfer<D>,
  context: Context,
): Promise<Change[]> {
  if (actingUser(context) === held.user && (await context.state.get(fact, held))) {
    throw refused(
      `user ${quote(held.user)} is the actor, and admins cannot take this from themselves; ask a fellow admin`,
    );
  }
  return [fact.remove(held)];
}
