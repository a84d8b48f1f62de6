import { type Change, Decides, DomainCommand, Field, id, newId, optional } from '#libs/policy/domain';
import { administer } from '../administration.js';
import { Team, TeamMember } from './team.js';

@Decides('TeamCreated', { by: administer })
export class CreateTeam extends DomainCommand {
  @Field(newId('team')) team!: string;
  @Field(optional(id('unit'))) unit?: string;

  decide(): Change[] {
    return [Team.create(this)];
  }
}

@Decides('TeamMoved', { by: administer })
export class MoveTeam extends DomainCommand {
  @Field(id('team')) team!: string;
  @Field(optional(id('unit'))) unit?: string;

  decide(): Change[] {
    return [Team.set(this, 'TeamMoved')];
  }
}

@Decides('TeamDeleted', { by: administer })
export class DeleteTeam extends DomainCommand {
  @Field(id('team')) team!: string;

  decide(): Change[] {
    return [Team.remove(this)];
  }
}

abstract class TeamMemberCommand extends DomainCommand {
  @Field(id('team')) team!: string;
  @Field(id('user')) user!: string;
}

@Decides('TeamMemberAdded', { by: administer })
export class AddTeamMember extends TeamMemberCommand {
  decide(): Change[] {
    return [TeamMember.add(this)];
  }
}

@Decides('TeamMemberRemoved', { by: administer })
export class RemoveTeamMember extends TeamMemberCommand {
  decide(): Change[] {
    return [TeamMember.remove(this)];
  }
}
