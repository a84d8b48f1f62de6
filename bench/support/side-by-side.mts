// Sends the same calls to Hallpass and then to SpiceDB directly, and compares every answer.
import type { v1 } from '@authzed/authzed-node';
import type { BatchCheckItem } from '#libs/infra/contract';
import { type TupleUpdate, updatesOf } from '#libs/infra/spicedb';
import { policy } from '#libs/policy/bundled';
import { decodeToken, readEvents } from '#libs/store/event-log';
import type { Call } from '../university/traffic.mjs';
import type { BaselineSpiceDb } from './baseline-spicedb.mjs';
import { type App, type Deployment, TENANT } from './deployment.mjs';
import { inParallel, p95, sum } from './timing.mjs';

export const CALLERS = 32;

export interface TimedAnswer {
  allowed: boolean;
  ms: number;
}

/** How long a list of calls took, and the answer to each check in it. */
export interface Run<Answer = TimedAnswer> {
  ms: number;
  checks: Map<BatchCheckItem, Answer>;
}

export const rate = (runs: Run[]): number =>
  (1000 * sum(runs.map(({ checks }) => checks.size))) / sum(runs.map(({ ms }) => ms));
export const answers = (runs: Run[]): TimedAnswer[] => runs.flatMap(({ checks }) => [...checks.values()]);
export const p95Of = (runs: Run[]): number => p95(answers(runs).map(({ ms }) => ms));

export interface SideBySide {
  ours: Run;
  theirs: Run;
}

interface HallpassAnswer extends TimedAnswer {
  /** The answer must reflect the log up to here, since that was visible before the check was sent. */
  visiblePosition: number;
  /** It can reflect at most this many of the run's writes: those sent before the answer came. */
  writesSent: number;
}

interface Write {
  /** Of its last event. */
  position: number;
  events: number;
}

/** Also gives the run's writes, in the log's order. */
export async function sendToHallpass(
  deployment: Deployment,
  service: App,
  calls: readonly Call[],
): Promise<Run<HallpassAnswer> & { writes: Write[] }> {
  const checks = new Map<BatchCheckItem, HallpassAnswer>();
  const writes: Write[] = [];
  let [writesSent, visible] = [0, 0];
  const ms = await inParallel(calls, CALLERS, async (call) => {
    if ('command' in call) {
      writesSent++;
      const { token, events } = await deployment.command.caller.write(call.command);
      const { position } = decodeToken('token', token);
      visible = Math.max(visible, position);
      writes.push({ position, events });
      return;
    }
    const [started, visiblePosition] = [performance.now(), visible];
    const allowed = await service.caller.allowed(call);
    checks.set(call, { allowed, ms: performance.now() - started, visiblePosition, writesSent });
  });
  writes.sort((a, b) => a.position - b.position);
  return { ms, checks, writes };
}

/** What each write did to SpiceDB. */
function updatesOfWrites({ sql }: Deployment, writes: readonly Write[]): Promise<TupleUpdate[][]> {
  return Promise.all(
    writes.map(async ({ position, events }) => {
      const logged = await readEvents(sql, TENANT, position - events, position);
      const updates = logged.flatMap((event) => updatesOf(policy, TENANT, event));
      return [...new Map(updates.map((update) => [update.tuple, update])).values()];
    }),
  );
}

/** `revisions[n]` is SpiceDB's revision after n writes. */
async function sendToSpiceDb(
  baseline: BaselineSpiceDb,
  calls: readonly Call[],
  updates: TupleUpdate[][],
): Promise<Run & { revisions: v1.ZedToken[] }> {
  const checks = new Map<BatchCheckItem, TimedAnswer>();
  const revisions = [baseline.revision];
  let writing = Promise.resolve();
  const ms = await inParallel(calls, CALLERS, async (call) => {
    if ('command' in call) {
      const next = updates.shift()!;
      return (writing = writing.then(async () => {
        if (next.length > 0) await baseline.write(next);
        revisions.push(baseline.revision);
      }));
    }
    const started = performance.now();
    const allowed = await baseline.allowed(call);
    checks.set(call, { allowed, ms: performance.now() - started });
  });
  return { ms, checks, revisions };
}

export async function runSideBySide(
  deployment: Deployment,
  service: App,
  baseline: BaselineSpiceDb,
  calls: readonly Call[],
): Promise<SideBySide> {
  const ours = await sendToHallpass(deployment, service, calls);
  // What the index still has to refresh must not slow the baseline.
  await deployment.indexed();
  const theirs = await sendToSpiceDb(baseline, calls, await updatesOfWrites(deployment, ours.writes));
  for (const [call, { allowed, visiblePosition, writesSent }] of ours.checks) {
    if (allowed === theirs.checks.get(call)?.allowed) continue;
    // Two answers may differ only if a write overlapped the check.
    const writesVisible = ours.writes.filter(({ position }) => position <= visiblePosition).length;
    const possible = await Promise.all(
      theirs.revisions.slice(writesVisible, writesSent + 1).map((at) => baseline.allowed(call, at)),
    );
    if (!possible.includes(allowed)) throw new Error(`Hallpass answered ${allowed} wrongly to ${JSON.stringify(call)}`);
  }
  return { ours, theirs };
}
