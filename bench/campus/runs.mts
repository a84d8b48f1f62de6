// Sends a campus's calls to Hallpass, or straight to the SpiceDB behind it, and compares the answers.
import type { BatchCheckItem, CommandJson } from '#libs/infra/contract';
import { splitRef } from '#libs/shared/kernel';
import { BaselineSpiceDb } from '../support/baseline-spicedb.mjs';
import { type App, type LoadedStack, TENANT } from '../support/deployment.mjs';
import { CALLERS, type Run, type TimedAnswer } from '../support/side-by-side.mjs';
import { inParallel } from '../support/timing.mjs';
import type { Call } from '../university/traffic.mjs';

/** Belongs to no tenant, and no check reads it. */
const SCRATCH_RELATIONSHIP = 'course:bench/c#participant@user:bench/u';
/** Fills SpiceDB's pool of connections and its statement caches. */
const WARM_UP_CALLS = 200;

/** A visible place in the log, and SpiceDB's revision there. */
interface Checkpoint {
  position: number;
  token: string;
}

interface HallpassAnswer extends TimedAnswer {
  /** What was visible before the check was sent. */
  visible: Checkpoint;
  /** How many of the run's writes were sent before the answer came. */
  writesSent: number;
}

export interface HallpassRun extends Run<HallpassAnswer> {
  /** In the order in which they were sent. */
  writes: { command: CommandJson; after?: Checkpoint }[];
}

async function checkpointOf({ sql }: LoadedStack): Promise<Checkpoint> {
  const [row] = await sql.query<Checkpoint>('SELECT position::int, token FROM checkpoints WHERE tenant = $1', [TENANT]);
  return row!;
}

export async function askHallpass(deployment: LoadedStack, service: App, calls: readonly Call[]): Promise<HallpassRun> {
  const checks: HallpassRun['checks'] = new Map();
  const writes: HallpassRun['writes'] = [];
  let newest = await checkpointOf(deployment);
  const ms = await inParallel(calls, CALLERS, async (call) => {
    if ('command' in call) {
      const write: HallpassRun['writes'][number] = { ...call };
      writes.push(write);
      await deployment.command.caller.write(call.command);
      write.after = await checkpointOf(deployment);
      if (write.after.position > newest.position) newest = write.after;
      return;
    }
    const [started, visible] = [performance.now(), newest];
    const allowed = await service.caller.allowed(call);
    checks.set(call, { allowed, ms: performance.now() - started, visible, writesSent: writes.length });
  });
  return { ms, checks, writes };
}

/** The tenant must stay as its log says, so a write here only gives SpiceDB a new revision, as any write does. */
export async function askSpiceDb(spicedb: BaselineSpiceDb, calls: readonly Call[]): Promise<Run> {
  const checks: Run['checks'] = new Map();
  let present = false;
  const write = (): Promise<void> => spicedb.write([{ tuple: SCRATCH_RELATIONSHIP, present: (present = !present) }]);
  let writing = write();
  await writing;
  const ms = await inParallel(calls, CALLERS, async (call) => {
    if ('command' in call) return (writing = writing.then(write));
    const started = performance.now();
    const allowed = await spicedb.allowed(call);
    checks.set(call, { allowed, ms: performance.now() - started });
  });
  if (present) await write();
  return { ms, checks };
}

/** Times calls on the deployment's SpiceDB, which no check service may be using meanwhile. */
export async function timeSpiceDb(deployment: LoadedStack, calls: readonly Call[]): Promise<Run> {
  const spicedb = new BaselineSpiceDb(deployment.stack.spicedb);
  try {
    await askSpiceDb(spicedb, calls.slice(-WARM_UP_CALLS));
    return await askSpiceDb(spicedb, calls);
  } finally {
    spicedb.client.close();
  }
}

/** Whether a write named the check's user or resource. The id of a lesson or section starts with its tutorial's. */
function touchedBy(writes: HallpassRun['writes']): (check: BatchCheckItem) => boolean {
  const named = new Set(writes.flatMap(({ command }) => Object.values(command)));
  return ({ subject, resource }) =>
    [subject, splitRef(subject).id, splitRef(resource).id.replace(/-lesson.*/, '')].some((id) => named.has(id));
}

/** An answer is right if SpiceDB gives it at the checkpoint before the check, or after a write that overlapped it. */
async function assertRight(spicedb: BaselineSpiceDb, run: HallpassRun, check: BatchCheckItem): Promise<void> {
  const { allowed, visible, writesSent } = run.checks.get(check)!;
  const later = run.writes.slice(0, writesSent).filter(({ after }) => after!.position > visible.position);
  for (const { token } of [visible, ...later.map(({ after }) => after!)])
    if ((await spicedb.allowed(check, { token })) === allowed) return;
  throw new Error(`Hallpass answered ${allowed} wrongly to ${JSON.stringify(check)}`);
}

/**
 * Times a sample of a run's calls on SpiceDB. Fails if Hallpass gave a wrong answer to one of them, or to any check of
 * the run that a write touched.
 */
export async function compareWithSpiceDb(
  deployment: LoadedStack,
  ours: HallpassRun,
  sample: readonly Call[],
): Promise<Run & { compared: number }> {
  const theirs = await timeSpiceDb(deployment, sample);
  const spicedb = new BaselineSpiceDb(deployment.stack.spicedb);
  try {
    const touched = [...ours.checks.keys()].filter(touchedBy(ours.writes));
    const differing = [...theirs.checks].filter(([check, { allowed }]) => allowed !== ours.checks.get(check)!.allowed);
    const doubtful = new Set([...touched, ...differing.map(([check]) => check)]);
    await inParallel([...doubtful], CALLERS, (check) => assertRight(spicedb, ours, check));
    return { ...theirs, compared: new Set([...touched, ...theirs.checks.keys()]).size };
  } finally {
    spicedb.client.close();
  }
}
