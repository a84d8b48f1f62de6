import assert from 'node:assert/strict';
import type { CommandJson } from '#libs/infra/contract';
import { chunks } from '#libs/shared/kernel';
import type { Sql } from '#libs/infra/database';
import { TENANT } from '../support/deployment.mjs';
import type { Bench } from '../support/measure.mjs';
import { atLeast, figure, type Result } from '../support/results.mjs';
import { CALLERS } from '../support/side-by-side.mjs';
import { inParallel, inTurns, median } from '../support/timing.mjs';
import { Random } from '../university/random.mjs';

const BATCH = 1000;
const ROUNDS = 3;
/** How many commands each round sends in each way. */
const SINGLES = 1000;
const BATCHED = 3000;

/** A course's owner makes a user its participant. */
interface Enrollment {
  readonly actor: string;
  readonly fields: { course: string; role: string; to: string };
}

/** Draws enrollments that the tenant does not have, every course and every active user being as likely as any other. */
async function drawEnrollments(sql: Sql, count: number): Promise<Enrollment[]> {
  const factsNamed = async (name: string): Promise<Record<string, string>[]> => {
    const query = 'SELECT data FROM facts WHERE tenant = $1 AND name = $2 ORDER BY key';
    return (await sql.query<{ data: Record<string, string> }>(query, [TENANT, name])).map(({ data }) => data);
  };
  const roles = await factsNamed('course_role');
  const users = (await factsNamed('user')).filter(({ active }) => active).map(({ user }) => `user:${user}`);
  const active = new Set(users);
  const owners = roles.filter(({ role, to }) => role === 'owner' && active.has(to!));
  const taken = new Set(roles.map(({ course, to }) => `${course} ${to}`));
  const possible = new Set(owners.map(({ course }) => course)).size * users.length - taken.size;
  assert(possible >= count, 'the campus is too small for this measure; raise --students');
  const random = new Random(11);
  const enrollments: Enrollment[] = [];
  while (enrollments.length < count) {
    const [{ course, to: actor }, to] = [random.pick(owners), random.pick(users)];
    if (taken.has(`${course} ${to}`)) continue;
    taken.add(`${course} ${to}`);
    enrollments.push({ actor: actor!, fields: { course: course!, role: 'participant', to } });
  }
  return enrollments;
}

/** The same kind of command is sent in batches, singly, and singly with an actor. Each is timed until it is visible. */
export async function commands({ campus, note }: Bench): Promise<Result[]> {
  const { sql, command } = await campus();
  const { caller } = command;
  const all = await drawEnrollments(sql, (1 + ROUNDS) * (BATCHED + 2 * SINGLES));
  const unsent = [...all];
  const commandsOf = (type: string, enrollments: readonly Enrollment[]): CommandJson[] =>
    enrollments.map(({ fields }) => ({ type, ...fields }));
  const rate = async (count: number, size: number, callers: number, withActor: boolean): Promise<number> => {
    const ms = await inParallel([...chunks(unsent.splice(0, count), size)], callers, async (batch) => {
      const actor = withActor ? batch[0]!.actor : undefined;
      const { visible, events } = await caller.execute(commandsOf('AssignCourseRole', batch), { actor });
      assert.deepEqual({ visible, events }, { visible: true, events: batch.length });
    });
    return (1000 * count) / ms;
  };
  const contenders = [
    () => rate(BATCHED, BATCH, 1, false),
    () => rate(SINGLES, 1, CALLERS, false),
    () => rate(SINGLES, 1, CALLERS, true),
  ] as const;
  try {
    const [[firstBatched = NaN], [firstSingle = NaN], [firstActed = NaN]] = await inTurns(1, contenders);
    const [batched = NaN, single = NaN, acted = NaN] = (await inTurns(ROUNDS, contenders)).map(median);
    note(
      `In the warm-up, commands ran at ${figure(firstBatched)}/s in batches, ${figure(firstSingle)}/s singly and ${figure(firstActed)}/s with an actor.`,
    );
    return [
      atLeast(0.25, 'Single commands, against commands in batches of 1,000', single, batched, '/s'),
      atLeast(0.4, 'Single commands with an actor, against those without', acted, single, '/s'),
    ];
  } finally {
    for (const batch of chunks(all, BATCH)) await caller.execute(commandsOf('UnassignCourseRole', batch));
  }
}
