import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { packageFile } from '#libs/shared/kernel';
import { nodeOf, SchemaGraph, SchemaModel } from '#libs/store/schema';
import type { AskedType } from '../campus/campus.mjs';
import type { CampusDeployment } from '../campus/deployment.mjs';
import { askSpiceDb } from '../campus/runs.mjs';
import { CampusTraffic } from '../campus/traffic.mjs';
import { BaselineSpiceDb } from '../support/baseline-spicedb.mjs';
import type { Bench } from '../support/measure.mjs';
import { cpuMs } from '../support/processes.mjs';
import { atMost, figure, type Result } from '../support/results.mjs';
import { answers, rate, type Run } from '../support/side-by-side.mjs';
import { inTurns, sum } from '../support/timing.mjs';

const TODAY = { schemaFile: 'spicedb/schema.zed', tuned: true };
const FIRST_RELEASE = { schemaFile: 'test/schema/fixtures/schema-1.0.0.zed', tuned: false };
const ROUNDS = 3;
const CALLS = 200;
/** One and a half times cheaper. */
const TARGET = 0.66;

/** A new SpiceDB, with those of the deployment's relationships that its schema has. */
async function copyOf(deployment: CampusDeployment, release: typeof TODAY): Promise<BaselineSpiceDb> {
  const graph = SchemaGraph.of(new SchemaModel(readFileSync(packageFile(release.schemaFile), 'utf8')));
  const known = (tuple: string): boolean => {
    const [, type = '', relation = ''] = /^(\w+):[^#]+#(\w+)@/.exec(tuple) ?? [];
    return graph.has(nodeOf(type, relation));
  };
  const spicedb = await BaselineSpiceDb.start(deployment, release);
  await spicedb.fill((await deployment.tuples()).filter(known));
  await deployment.vacuum(spicedb.server.database);
  return spicedb;
}

/** What a check costs SpiceDB and its Postgres, under today's schema and settings and under those of release 1.0.0. */
export async function miss({ tenthCampus, note }: Bench): Promise<Result[]> {
  const deployment = await tenthCampus();
  const [today, first] = [await copyOf(deployment, TODAY), await copyOf(deployment, FIRST_RELEASE)];
  const traffic = new CampusTraffic(deployment.campus, 14);

  const compare = async (type: AskedType): Promise<Result> => {
    const calls = Array.from({ length: ROUNDS + 1 }, () => traffic.mix(CALLS, { type, permission: 'view' }));
    const roundOn = (spicedb: BaselineSpiceDb) => async (round: number) => {
      const used = (): number => cpuMs(spicedb.server.pid) + cpuMs(deployment.stack.postgres.pid);
      const before = used();
      const run = await askSpiceDb(spicedb, calls[round]!);
      for (const [check, { allowed }] of run.checks) {
        assert.equal(allowed, earlier.get(check) ?? allowed, `the schemas disagree on ${JSON.stringify(check)}`);
        earlier.set(check, allowed);
      }
      return { ...run, cpuMs: used() - before };
    };
    const earlier = new Map<object, boolean>();
    // The first round only warms them up.
    const [[, ...ours], [, ...theirs]] = await inTurns(calls.length, [roundOn(today), roundOn(first)]);
    const cost = (runs: (Run & { cpuMs: number })[]): number => sum(runs.map((it) => it.cpuMs)) / answers(runs).length;
    note(`SpiceDB answered ${figure(rate(ours))} ${type} checks a second, against ${figure(rate(theirs))}.`);
    return atMost(TARGET, `Processor time of an uncached ${type} check, against 1.0.0`, cost(ours), cost(theirs), 'ms');
  };
  try {
    return [await compare('course'), await compare('section')];
  } finally {
    await Promise.all([today.stop(), first.stop()]);
  }
}
