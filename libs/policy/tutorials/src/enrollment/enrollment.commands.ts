import {
  actingUser,
  allOf,
  anyOf,
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  holds,
  holdsOn,
  id,
  onlyIf,
  provided,
  readGrant,
  type Rule,
  type Terms,
} from '#libs/policy/domain';
import { pairId } from '#libs/shared/kernel';
import { Enrollment } from './enrollment.js';

abstract class EnrollmentCommand extends DomainCommand {
  @Field(id('tutorial')) tutorial!: string;
  @Field(id('user')) user!: string;
}

const forActor = provided<EnrollmentCommand>(
  'the actor as the user',
  ({ user }, context) => user === actingUser(context),
);

const enroll = anyOf<EnrollmentCommand>(
  holds('add_enrollment', 'tutorial'),
  allOf<EnrollmentCommand>(holds('enroll_self', 'tutorial'), forActor),
);

const deleteEnrollment = holdsOn('delete', 'enrollment', ({ tutorial, user }: EnrollmentCommand) =>
  pairId(tutorial, user),
);

const deleteAnyEnrollment = anyOf<EnrollmentCommand>(
  holds('may_delete_enrollments', 'tutorial'),
  allOf<EnrollmentCommand>(holds('may_delete_own_enrollment', 'tutorial'), forActor),
);

// SpiceDB has no object for a pending or suspended enrollment, so its tutorial is asked instead. A schema that was
// applied under release 1.0.0 lacks those two permissions and is still valid, so the rule does not need them.
const unenroll: Rule<EnrollmentCommand> = {
  ...deleteEnrollment,
  async lacking(command, judge) {
    const { grants, counting } = await readGrant(judge.state, Enrollment, command);
    return (grants.length > 0 && counting.length === 0 ? deleteAnyEnrollment : deleteEnrollment).lacking(
      command,
      judge,
    );
  },
};

/** Sending a claim again with less time takes access away, which not everyone who may enroll others may do. */
async function shortensClaim(command: EnrollmentCommand & Terms, { state, source, now }: Context): Promise<boolean> {
  const { tutorial, user } = command;
  const before = await readGrant(state, Enrollment, command);
  return before.lossesIn(before.claiming({ tutorial, user }, source, command, now)).length > 0;
}

@Decides('EnrolledInTutorial', { by: allOf(enroll, onlyIf('it shortens a claim', shortensClaim, unenroll)) })
export class EnrollInTutorial extends EnrollmentCommand {
  decide(): Change[] {
    return [Enrollment.add(this)];
  }
}

@Decides('UnenrolledFromTutorial', { by: unenroll })
export class UnenrollFromTutorial extends EnrollmentCommand {
  decide(): Change[] {
    return [Enrollment.remove(this)];
  }
}
