import { cmd, given } from '../../../../../test/support/given.js';

const ada = { tutorial: 'x', user: 'ada' };
const slashed = { tutorial: 'a/b', user: 'ada' };
const tutorials = [
  cmd('CreateFolder', { folder: 'f' }),
  ...['x', 'a/b'].map((tutorial) => cmd('CreateTutorial', { tutorial, folder: 'f' })),
];

it('enrolls and unenrolls a user', () =>
  given(tutorials)
    .when(cmd('EnrollInTutorial', ada), cmd('UnenrollFromTutorial', ada))
    .thenRecords(
      [
        { type: 'EnrolledInTutorial', data: ada },
        { type: 'UnenrolledFromTutorial', data: ada },
      ],
      [
        '+ tutorial:x#enrolled@user:ada',
        '+ enrollment:x/ada#tenant@tenant:t',
        '+ enrollment:x/ada#tutorial@tutorial:x',
        '+ enrollment:x/ada#user@user:ada',
        '- tutorial:x#enrolled@user:ada',
        '- enrollment:x/ada#tenant@tenant:t',
        '- enrollment:x/ada#tutorial@tutorial:x',
        '- enrollment:x/ada#user@user:ada',
      ],
    ));

it("escapes a slash within the enrollment's id", () =>
  given(tutorials)
    .when(cmd('EnrollInTutorial', slashed))
    .thenRecords(
      [{ type: 'EnrolledInTutorial', data: slashed }],
      [
        '+ tutorial:a/b#enrolled@user:ada',
        '+ enrollment:a%2Fb/ada#tenant@tenant:t',
        '+ enrollment:a%2Fb/ada#tutorial@tutorial:a/b',
        '+ enrollment:a%2Fb/ada#user@user:ada',
      ],
    ));

it('records nothing for a user who is enrolled already, or was not', () =>
  given(tutorials, cmd('EnrollInTutorial', ada))
    .when(cmd('EnrollInTutorial', ada), cmd('UnenrollFromTutorial', slashed))
    .thenRecordsNothing());
