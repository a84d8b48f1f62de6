import { administer, User } from '#libs/policy/directory';
import {
  actingUser,
  cancelScheduled,
  type Change,
  changesOnMerge,
  type Context,
  Decides,
  DomainCommand,
  Field,
  id,
  USER_ERASED,
} from '#libs/policy/domain';
import { invalid, quote, ref, refused } from '#libs/shared/kernel';
import { Handover } from './handover.js';
import { endingAll, grantsMadeTo } from './held-grants.js';
import { Leaving, Merge } from './people.js';

abstract class PersonCommand extends DomainCommand {
  @Field(id('user')) user!: string;

  protected assertNotActor(context: Context, verb: string): void {
    if (actingUser(context) === this.user)
      throw refused(`user ${quote(this.user)} is the actor, and admins cannot ${verb} themselves; ask a fellow admin`);
  }
}

@Decides('AllGrantsEnded', { by: administer })
export class EndAllGrants extends PersonCommand {
  async decide({ state }: Context): Promise<Change[]> {
    const endings = endingAll(await grantsMadeTo(this.user, state));
    return endings.length > 0 ? [Leaving.add(this), ...endings] : [];
  }
}

@Decides('UsersMerged', { by: administer })
export class MergeUsers extends PersonCommand {
  @Field(id('user')) into!: string;

  override validate(): void {
    if (this.user === this.into) throw invalid(`user and into are both ${quote(this.user)}; name two different users`);
  }

  async decide(context: Context): Promise<Change[]> {
    this.assertNotActor(context, 'deactivate');
    const { user, into } = this;
    const { state } = context;
    const [grants, facts] = await Promise.all([grantsMadeTo(user, state), state.findAll(ref('user', user))]);
    const handover = new Handover(state, user, into);
    // Giving comes first, so that a tenant's last admin can be merged into an active user.
    const given = await Promise.all([
      ...facts.map((found) => changesOnMerge(found, into, state)),
      ...grants.map((grant) => handover.of(grant)),
    ]);
    const changes = [...given.flat(), ...endingAll(grants), ...(await cancelScheduled(ref('user', user), state))];
    if ((await state.get(User, { user }))?.active) changes.push(User.set({ user, active: false }, 'UserDeactivated'));
    return changes.length > 0 ? [Merge.add(this), ...changes] : [];
  }
}

/** This ends the user and all that refers to them. Their id leaves the stores afterwards, in the background. */
@Decides(USER_ERASED, { by: administer })
export class EraseUser extends PersonCommand {
  async decide(context: Context): Promise<Change[]> {
    this.assertNotActor(context, 'erase');
    return [...endingAll(await grantsMadeTo(this.user, context.state)), User.remove(this)];
  }
}
