import {
  assertGrantable,
  type Change,
  CommandType,
  type Context,
  Decides,
  DomainCommand,
  Field,
  type FieldType,
  type IdentifiedGrant,
  inverseOf,
  parseGrantId,
  readGrant,
  type Rule,
  text,
} from '#libs/policy/domain';
import { type HallpassError, notFound, quote } from '#libs/shared/kernel';

const grantId: FieldType<string> = { ...text(4000), description: 'the id of a grant, from ListGrants', samples: [] };

abstract class GrantCommand extends DomainCommand {
  @Field(grantId) grant!: string;

  protected identify(): IdentifiedGrant {
    const identified = parseGrantId(this.grant);
    if (!identified) throw this.unknown();
    return identified;
  }

  /** Like `identify`, for a grant that is active, pending or suspended. */
  protected async require({ state }: Context): Promise<IdentifiedGrant> {
    const { kind, grant } = this.identify();
    if (!(await readGrant(state, kind.fact, grant)).has(grant)) throw this.unknown();
    return { kind, grant };
  }

  private unknown(): HallpassError {
    return notFound(`grant ${quote(this.grant)} does not exist; take an id from ListGrants`);
  }
}

function change(action: Change['action'], { kind, grant }: IdentifiedGrant): Change {
  return { ...kind.fact.remove(grant), action, data: grant };
}

const asItsInverse: Rule<GrantCommand> = {
  text: 'what the command that ends the grant needs',
  needs: [],
  async lacking({ grant: id }, judge) {
    const identified = parseGrantId(id);
    if (!identified) return 'the id of a grant that they may end';
    const inverse = inverseOf(identified.kind, identified.grant);
    return CommandType.of(inverse).by.lacking(inverse, judge);
  },
};

@Decides('GrantSuspended', { by: asItsInverse })
export class SuspendGrant extends GrantCommand {
  async decide(context: Context): Promise<Change[]> {
    return [change('suspend', await this.require(context))];
  }
}

@Decides('GrantResumed', { by: asItsInverse })
export class ResumeGrant extends GrantCommand {
  async decide(context: Context): Promise<Change[]> {
    const identified = await this.require(context);
    await assertGrantable(identified.kind, identified.grant, context);
    return [change('resume', identified)];
  }
}

@Decides('GrantEnded', { by: asItsInverse })
export class EndGrant extends GrantCommand {
  async decide({ state }: Context): Promise<Change[]> {
    const identified = this.identify();
    const inverse = inverseOf(identified.kind, identified.grant);
    for (const { reference } of CommandType.of(inverse).referencesOf(inverse)) {
      if (!(await state.exists(reference)))
        throw notFound(`grant: ${quote(reference)} does not exist, nor any grant that names it`);
    }
    return [change('end', identified)];
  }
}
