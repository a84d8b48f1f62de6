import assert from 'node:assert/strict';
import { status } from '@grpc/grpc-js';
import type { BatchCheckItem, CommandJson } from '#libs/infra/contract';
import { chunks, sleep } from '#libs/shared/kernel';
import { type Deployment, load } from '../support/deployment.mjs';
import type { GrpcCaller } from '../support/grpc-caller.mjs';
import type { Bench } from '../support/measure.mjs';
import { atLeast, atMost, figure, type Result } from '../support/results.mjs';
import { CALLERS } from '../support/side-by-side.mjs';
import { inParallel, inTurns, median, p95, timed } from '../support/timing.mjs';
import { numbered } from '../university/university.mjs';

const COURSES_PER_PUPIL = 10;
const PUPILS_PER_COURSE = 100;
const BATCH = 1000;
const CHECKS = { different: 200, perRound: 2000, rounds: 15 };
const PAUSE_MS = { check: 20, command: 250 };

/** A tenant whose pupils all leave, and whose teacher stays. */
class School {
  readonly writer: GrpcCaller;
  readonly reader: GrpcCaller;
  readonly seats: { course: string; role: string; to: string }[];
  private readonly courses: string[];
  private readonly pupils: string[];

  constructor(
    private readonly deployment: Deployment,
    readonly tenant: string,
    grants: number,
  ) {
    this.writer = deployment.caller(deployment.command, tenant);
    this.reader = deployment.caller(deployment.cached, tenant);
    this.courses = numbered('c', Math.max(COURSES_PER_PUPIL, Math.ceil(grants / PUPILS_PER_COURSE)));
    this.pupils = numbered('p', Math.ceil(grants / COURSES_PER_PUPIL));
    this.seats = Array.from({ length: grants }, (_, n) => ({
      course: this.courses[n % this.courses.length]!,
      role: 'participant',
      to: `user:${this.pupils[Math.floor(n / COURSES_PER_PUPIL)]}`,
    }));
  }

  found(): Promise<void> {
    return load(this.writer, [
      { type: 'CreateTenant', admin: 'admin' },
      ...['teacher', ...this.pupils].map((user) => ({ type: 'RegisterUser', user })),
      ...this.courses.flatMap((course) => [
        { type: 'CreateCourse', course },
        { type: 'ChangeCourseStatus', course, status: 'published' },
        { type: 'AssignCourseRole', course, role: 'owner', to: 'user:teacher' },
      ]),
    ]);
  }

  /** Sends one command for each seat, in full batches, and waits until all are visible. */
  async forAllSeats(type: string, more: object = {}): Promise<void> {
    const commands = this.seats.map((seat): CommandJson => ({ type, ...seat, ...more }));
    for (const batch of chunks(commands, BATCH)) await this.writer.execute(batch);
    await this.allVisible();
  }

  /** Waits until nothing is overdue, and the checkpoint shows all that was recorded by then. */
  async allVisible(): Promise<void> {
    const state = `SELECT h.position::int AS head, c.position::int AS visible, coalesce(h.next_due::timestamptz <= now(), false) AS overdue
      FROM heads h JOIN checkpoints c USING (tenant) WHERE tenant = $1`;
    for (let end: number | undefined; ; await sleep(50)) {
      const [row] = await this.deployment.sql.query<{ head: number; visible: number; overdue: boolean }>(state, [
        this.tenant,
      ]);
      if (!row!.overdue && row!.visible >= (end ??= row!.head)) return;
    }
  }

  /** The nth of the seats, spread over all of them. */
  check(n: number, subject?: string): BatchCheckItem {
    const { course, to } = this.seats[(n * 7919) % this.seats.length]!;
    return { subject: subject ?? to, permission: 'view', resource: `course:${course}` };
  }
}

interface Leaving {
  ms: number;
  checks: number[];
  commands: number[];
}

/** Times how the pupils leave, while the teacher goes on asking and sending commands. None of that may fail. */
async function whileTeacherWorks(
  school: School,
  leave: () => Promise<void>,
  askAboutPupil: (n: number) => Promise<unknown>,
): Promise<Leaving> {
  let done = false;
  const repeat = async (pauseMs: number, call: (n: number) => Promise<unknown>): Promise<number[]> => {
    const times: number[] = [];
    for (; !done; await sleep(pauseMs)) times.push(await timed(() => call(times.length)));
    return times;
  };
  const coach = (n: number): CommandJson => ({
    type: 'AssignCourseRole',
    course: school.seats[n % school.seats.length]!.course,
    role: 'coach',
    to: 'user:admin',
  });
  const [ms, checks, commands] = await Promise.all(
    [
      timed(leave),
      repeat(PAUSE_MS.check, async (n) => assert.ok(await school.reader.allowed(school.check(n, 'user:teacher')))),
      repeat(PAUSE_MS.command, (n) => school.writer.execute([coach(n)], { actor: 'user:teacher' })),
      repeat(PAUSE_MS.command, askAboutPupil),
    ].map((work) => work.finally(() => (done = true))) as [
      Promise<number>,
      Promise<number[]>,
      Promise<number[]>,
      Promise<number[]>,
    ],
  );
  return { ms, checks, commands };
}

async function assertNotAllowed({ reader }: School, check: BatchCheckItem): Promise<void> {
  const allowed = await reader
    .allowed(check)
    .catch((error: { code?: status }) => assert.equal(error.code, status.UNAVAILABLE));
  assert.ok(!allowed, `${check.subject} was allowed after the end`);
}

async function checksPerSecond(school: School): Promise<number> {
  const checks = Array.from({ length: CHECKS.perRound }, (_, n) => school.check(n % CHECKS.different));
  return (
    (1000 * checks.length) /
    (await inParallel(checks, CALLERS, async (it) => assert.ok(await school.reader.allowed(it))))
  );
}

/** Grants that all end at one instant, against as many without dates that are revoked in batches. */
export async function endOfTerm({ small, note, endingGrants }: Bench): Promise<Result[]> {
  const deployment = await small();
  const [dated, plain] = ['dated', 'plain'].map(
    (name) => new School(deployment, `${name}-${Date.now()}`, endingGrants),
  ) as [School, School];
  const vacuum = async (): Promise<unknown> => [
    await deployment.vacuum('hallpass'),
    await deployment.vacuum('spicedb'),
  ];
  try {
    for (const school of [dated, plain]) await school.found();
    await plain.forAllSeats('AssignCourseRole');
    const loadMs = await timed(() => dated.forAllSeats('AssignCourseRole', { endsAt: '2999-01-01T00:00:00Z' }));
    await vacuum();

    const contenders = [() => checksPerSecond(dated), () => checksPerSecond(plain)] as const;
    await inTurns(2, contenders);
    const [withDates, without] = await inTurns(CHECKS.rounds, contenders);

    const revoked = await whileTeacherWorks(
      plain,
      () => plain.forAllSeats('UnassignCourseRole'),
      (n) => plain.reader.allowed(plain.check(n)),
    );

    // New dates write nothing to SpiceDB, so they take less time than making the grants did.
    const end = Date.now() + loadMs + 10_000;
    await dated.forAllSeats('AssignCourseRole', { endsAt: new Date(end).toISOString() });
    await vacuum();
    assert.ok(Date.now() < end, 'the term ended before its grants had their dates');
    for (let n = 0; Date.now() < end; await sleep(PAUSE_MS.check))
      await dated.reader.allowed(dated.check(n++, 'user:teacher'));
    const late = Date.now() - end;
    const ended = await whileTeacherWorks(
      dated,
      () => dated.allVisible(),
      (n) => assertNotAllowed(dated, dated.check(n)),
    );
    for (let n = 0; n < CHECKS.different; n++) assert.equal(await dated.reader.allowed(dated.check(n)), false);

    const waits = (kind: 'checks' | 'commands'): string =>
      `${figure(p95(ended[kind]))} ms (${figure(p95(revoked[kind]))} ms while revoking)`;
    note(
      `While ${figure(endingGrants)} grants ended, no answer was wrong, the p95 of an untouched check was ${waits('checks')}, and that of an actor's command ${waits('commands')}.`,
    );
    return [
      atMost(
        1.5,
        `Ending ${figure(endingGrants)} grants at one instant, against revoking them in batches`,
        (late + ended.ms) / 1000,
        revoked.ms / 1000,
        's',
      ),
      atLeast(
        0.95,
        'Cached checks with dates but nothing due, against a tenant without dates',
        median(withDates),
        median(without),
        '/s',
      ),
    ];
  } finally {
    for (const { writer } of [dated, plain]) await writer.execute([{ type: 'DeleteTenant' }]);
  }
}
