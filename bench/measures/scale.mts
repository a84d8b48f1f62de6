import { atMost } from '../support/results.mjs';
import { inTurns, p95, timed } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

const LOOKUPS = [
  { type: 'course', permission: 'view' },
  { type: 'module', permission: 'enter_student_pages' },
  { type: 'tutorial', permission: 'view' },
  { type: 'studio_course', permission: 'view_course' },
];

/** One call at a time, cache off, alternating between the two universities. Each round begins with a write. */
export async function scale({ small, large }) {
  const sites = [await large(), await small()];
  const roundOn = (site) => {
    const traffic = new Traffic(site.university, 6);
    const { caller } = site.uncached;
    return async (round) => {
      const command = await timed(() => site.command.caller.write(traffic.command()));
      const checks = [];
      while (checks.length < 4) checks.push(await timed(() => caller.allowed(traffic.check())));
      const question = { subject: traffic.check().subject, ...LOOKUPS[round % LOOKUPS.length] };
      return { command, checks, lookup: await timed(() => caller.read('LookupResources', question)) };
    };
  };
  const contenders = sites.map(roundOn);
  await inTurns(20, contenders);
  const rounds = await inTurns(200, contenders);
  const compare = (what, field) =>
    atMost(
      1.5,
      `p95 of ${what} at ten times the data`,
      ...rounds.map((all) => p95(all.flatMap((it) => it[field]))),
      'ms',
    );
  return [
    compare('an uncached check', 'checks'),
    compare('a one-page lookup', 'lookup'),
    compare('a command', 'command'),
  ];
}
