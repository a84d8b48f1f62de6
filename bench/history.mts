// npm run bench:history. How the cost of a question about the past grows with the tenant. It needs only Postgres.
import { migrate, PostgresDatabase } from '#libs/infra/database';
import { Draft } from '#libs/policy/domain';
import { appendBatch, lockHead, SqlFactSource } from '#libs/store/event-log';
import { History, momentOf, type PastTenant } from '#libs/read/history';
import { chunks } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { bundledSchema, SchemaModel } from '#libs/store/schema';
import { Scratches } from '#libs/read/scratch-spicedb';
import { startStack } from '../tools/stack/index.mjs';
import { hardware } from './report/publish.mjs';
import { markdownTable } from './report/table.mjs';
import { figure } from './support/results.mjs';
import { inTurns, median, timed } from './support/timing.mjs';
import { University } from './university/university.mjs';

const DEPARTMENTS = [4, 40];
const RUNS = 3;
const model = new SchemaModel(bundledSchema());
const [COURSE, OWN] = ['course:d0-course0', { resource: 'course:d0-course0', permission: 'view' }];

interface FilledTenant {
  tenant: string;
  users: number;
  /** A student of COURSE. */
  subject: string;
  /** The position of the last event. */
  end: number;
}

type Ask = (past: PastTenant, subject: string) => Promise<unknown[]>;
type Question = [name: string, positionOf: (end: number) => number, ask: Ask, ofOneSubject?: boolean];

/** Appends to the log and projects nothing: the past is answered without the live SpiceDB. */
async function fill(database: PostgresDatabase, departments: number): Promise<FilledTenant> {
  const tenant = `of-${departments}`;
  const { commands, relatedResources } = new University(departments);
  const opened = { type: 'SetCourseAccess', course: 'd0-course1', open: true, guests: false, clearances: [] };
  const published = { type: 'ChangeCourseStatus', course: 'd0-course1', status: 'published' };
  for (const batch of [...chunks(commands, 1000), [opened, published]]) {
    await database.transaction(async (sql) => {
      const head = await lockHead(sql, tenant);
      const draft = new Draft(policy, new SqlFactSource(sql, head), { tenant });
      const parsed = batch.map((command) => policy.parseCommand(command, 'command'));
      await draft.readAhead(parsed);
      for (const command of parsed) await draft.run(command);
      await appendBatch(sql, policy, head, draft.events, { key: 'bench' });
    });
  }
  const [user] = [...relatedResources].find(([id, resources]) => id.includes('student') && resources.includes(COURSE))!;
  return {
    tenant,
    users: relatedResources.size,
    subject: `user:${user}`,
    end: (await momentOf(database, tenant)).position,
  };
}

const check: Ask = (past, subject) => past.decide(model, subject, [OWN]);
const holders =
  (target: typeof OWN): Ask =>
  async (past) =>
    (await past.subjects(model, [target], true)).flat();
const QUESTIONS: Question[] = [
  ['Check, 1,000 events ago', (end) => end - 1000, check, true],
  [
    "A student's courses, 1,000 events ago",
    (end) => end - 1000,
    (past, it) => past.resources(model, it, 'view', 'course'),
    true,
  ],
  ["A course's viewers, 1,000 events ago", (end) => end - 1000, holders(OWN)],
  ["An open course's viewers, now", (end) => end, holders({ ...OWN, resource: 'course:d0-course1' })],
  ['Check, in the middle of the log', (end) => Math.floor(end / 2), check, true],
];

const stack = await startStack({ servers: ['postgres'] });
const database = new PostgresDatabase(stack.env.HALLPASS_DATABASE_URL!);
const scratches = new Scratches();
try {
  await migrate(database);
  const tenants: FilledTenant[] = [];
  for (const departments of DEPARTMENTS) tenants.push(await fill(database, departments));
  const history = new History(database, scratches);
  const rows: string[][] = [];
  for (const [name, positionOf, ask, ofOneSubject] of QUESTIONS) {
    const asking = tenants.map(({ tenant, subject, end }) => async () => {
      const moment = await momentOf(database, tenant, { position: positionOf(end) });
      const interest = { model, permissions: ['course#view'], subject: ofOneSubject ? subject : undefined };
      const found = await history.read(tenant, moment, interest, (past) => ask(past, subject));
      if (found.length === 0) throw new Error(`${name} found nothing`);
    });
    const [small = NaN, large = NaN] = (
      await inTurns(
        RUNS,
        asking.map((run) => () => timed(run)),
      )
    ).map(median);
    rows.push([name, ...[small, large, large / small].map(figure)]);
  }
  const sizes = tenants.map(({ users, end }) => `${figure(users)} users, ${figure(end)} events (ms)`);
  console.log(`${markdownTable(['Question', ...sizes, 'Ratio'], rows)}\n\n${hardware()}`);
} finally {
  await Promise.all([scratches.close(), database.close()]);
  await stack.stop();
}
