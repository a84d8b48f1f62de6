import assert from 'node:assert/strict';
import { REGISTRAR } from '../campus/campus.mjs';
import type { CampusDeployment } from '../campus/deployment.mjs';
import type { Bench } from '../support/measure.mjs';
import { atMost, figure, type Result } from '../support/results.mjs';
import { inTurns, median, timed } from '../support/timing.mjs';

const QUESTION = { subject: `user:${REGISTRAR}`, permission: 'view', type: 'course' };
const ROUNDS = { warmUp: 10, measured: 50 };
const PAGE_SIZE = 100;

/** Where a page begins. */
interface Place {
  offset: number;
  pageToken: string;
}

/** The milliseconds that each page took. */
type Round = () => Promise<Record<'first' | 'later', number>>;

/** A round reads the first page, and the next of the later ones. A write about a course goes before each. */
function withRounds<Result>(
  deployment: CampusDeployment,
  pageSize: number,
  work: (round: Round) => Promise<Result>,
): Promise<Result> {
  const courses = deployment.campus.ids.course.map((id) => `course:${id}`).sort();
  return deployment.withTraffic(13, (traffic) =>
    deployment.withCheckService(async ({ caller }) => {
      const read = async ({ offset, pageToken }: Place): Promise<{ ms: number; next: Place }> => {
        await deployment.command.caller.write(traffic.courseCommand());
        let page = { resources: [] as string[], nextPageToken: '' };
        const ms = await timed(async () => (page = await caller.lookupResources({ ...QUESTION, pageSize, pageToken })));
        assert.deepEqual(page.resources, courses.slice(offset, offset + pageSize));
        return { ms, next: { offset: offset + pageSize, pageToken: page.nextPageToken } };
      };
      const start = { offset: 0, pageToken: '' };
      let { next } = await read(start);
      await deployment.indexed();
      return work(async () => {
        const first = await read(start);
        // A short last page would be less work.
        const later = await read(next.offset + pageSize <= courses.length ? next : first.next);
        next = later.next;
        return { first: first.ms, later: later.ms };
      });
    }),
  );
}

/** The courses of someone who may view them all, in turns on the campus and on a tenth of it. */
export async function pages({ campus, tenthCampus, note }: Bench): Promise<Result[]> {
  const [tenth, whole] = [await tenthCampus(), await campus()];
  const [few, many] = [tenth, whole].map((it) => it.campus.ids.course.length) as [number, number];
  const pageSize = Math.min(PAGE_SIZE, Math.floor(few / 5));
  const [onWhole, onTenth] = await withRounds(whole, pageSize, (wholeRound) =>
    withRounds(tenth, pageSize, async (tenthRound) => {
      await inTurns(ROUNDS.warmUp, [wholeRound, tenthRound]);
      return inTurns(ROUNDS.measured, [wholeRound, tenthRound]);
    }),
  );
  note(`The administrator has ${figure(many)} courses against ${figure(few)}, in pages of ${pageSize}.`);
  const compare = (what: string, page: 'first' | 'later'): Result =>
    atMost(1.5, what, median(onWhole.map((it) => it[page])), median(onTenth.map((it) => it[page])), 'ms');
  return [
    compare("First page of an administrator's courses after a write, at ten times the data", 'first'),
    compare('A later page, likewise', 'later'),
  ];
}
