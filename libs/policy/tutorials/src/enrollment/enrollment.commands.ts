import {
  actingUser,
  allOf,
  anyOf,
  type Change,
  Decides,
  DomainCommand,
  Field,
  holds,
  holdsOn,
  id,
  provided,
} from '#libs/policy/domain';
import { pairId } from '#libs/shared/kernel';
import { Enrollment } from './enrollment.js';

abstract class EnrollmentCommand extends DomainCommand {
  @Field(id('tutorial')) tutorial!: string;
  @Field(id('user')) user!: string;
}

@Decides('EnrolledInTutorial', {
  by: anyOf<EnrollmentCommand>(
    holds('add_enrollment', 'tutorial'),
    allOf<EnrollmentCommand>(
      holds('enroll_self', 'tutorial'),
      provided('the actor as the user', ({ user }, context) => user === actingUser(context)),
    ),
  ),
})
export class EnrollInTutorial extends EnrollmentCommand {
  decide(): Change[] {
    return [Enrollment.add(this)];
  }
}

@Decides('UnenrolledFromTutorial', {
  by: holdsOn('delete', 'enrollment', ({ tutorial, user }: EnrollmentCommand) => pairId(tutorial, user)),
})
export class UnenrollFromTutorial extends EnrollmentCommand {
  decide(): Change[] {
    return [Enrollment.remove(this)];
  }
}
