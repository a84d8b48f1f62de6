import type { Deployment } from '../support/deployment.mjs';
import type { Bench } from '../support/measure.mjs';
import { atMost, type Result } from '../support/results.mjs';
import { inTurns, p95, timed } from '../support/timing.mjs';
import { Traffic } from '../university/traffic.mjs';

const LOOKUPS = [
  { type: 'course', permission: 'view' },
  { type: 'module', permission: 'enter_student_pages' },
  { type: 'tutorial', permission: 'view' },
  { type: 'studio_course', permission: 'view_course' },
];

/** The milliseconds that each call of one round took. */
type Round = Record<'command' | 'checks' | 'lookup', number[]>;

/** One call at a time, cache off, alternating between the two universities. Each round begins with a write. */
export async function scale({ small, large }: Bench): Promise<Result[]> {
  const roundOn = (deployment: Deployment): ((round: number) => Promise<Round>) => {
    const traffic = new Traffic(deployment.university, 6);
    const { caller } = deployment.uncached;
    return async (round) => {
      const command = await timed(() => deployment.command.caller.write(traffic.command()));
      const checks: number[] = [];
      while (checks.length < 4) checks.push(await timed(() => caller.allowed(traffic.check())));
      const question = { subject: traffic.check().subject, ...LOOKUPS[round % LOOKUPS.length] };
      return { command: [command], checks, lookup: [await timed(() => caller.lookupResources(question))] };
    };
  };
  const [tenfold, once] = [await large(), await small()];
  const contenders = [roundOn(tenfold), roundOn(once)] as const;
  // Earlier measures have given only the small university an index.
  const [onLarge, onSmall] = await once.withoutIndexUpkeep(async () => {
    await inTurns(20, contenders);
    return inTurns(200, contenders);
  });
  const compare = (what: string, kind: keyof Round): Result => {
    const p95Of = (rounds: Round[]): number => p95(rounds.flatMap((round) => round[kind]));
    return atMost(1.5, `p95 of ${what} at ten times the data`, p95Of(onLarge), p95Of(onSmall), 'ms');
  };
  return [
    compare('an uncached check', 'checks'),
    compare('a one-page lookup', 'lookup'),
    compare('a command', 'command'),
  ];
}
