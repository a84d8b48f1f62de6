import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import fc from 'fast-check';
import type { DomainEvent } from '#libs/policy/domain';
import { decodeRelationship } from '#libs/infra/spicedb';
import { expectSame } from '../api/policy/answers.js';
import { batchesOf, historyOf } from '../support/histories.js';
import { MemoryLog } from '../support/memory-log.js';
import { freshDataFolder } from '../support/server.mjs';
import { cmd, sharedServer, type Target, TestTenant } from '../support/tenant.js';
import { recounted, remnants, replayed, tallied, tuplesOf } from './invariants.js';
import { longPlans, onServer, PATIENCE_MS } from './runs.js';

let server: ChildProcess;
let exited: Promise<unknown>;
let target: Target;

async function reply(): Promise<any> {
  const ended = exited.then(() => Promise.reject(new Error('the inspected server has exited')));
  return (await Promise.race([once(server, 'message'), ended]))[0];
}

async function inspect({ id }: TestTenant): Promise<{ events: DomainEvent[]; tuples: string[] }> {
  server.send(id);
  return reply();
}

beforeAll(async () => {
  const { key } = sharedServer();
  const env = {
    ...JSON.parse(process.env.TEST_STACK_ENV ?? '{}'),
    HALLPASS_API_KEY: key,
    HALLPASS_DATA_DIR: freshDataFolder(),
    HALLPASS_HTTP_PORT: '0',
    HALLPASS_GRPC_PORT: '0',
    HALLPASS_LOG_LEVEL: 'error',
  };
  server = fork('test/properties/inspected-server.mts', { env, execArgv: ['--import', './tools/register.js'] });
  exited = once(server, 'exit');
  target = { ...(await reply()), key };
});

afterAll(async () => {
  server.kill();
  await exited;
});

async function expectSpiceDbToMatchTheLog(tenant: TestTenant): Promise<MemoryLog> {
  const { events, tuples } = await inspect(tenant);
  const log = new MemoryLog(tenant.id);
  log.append(events);
  expectSame(tuples, replayed(tenant.id, events));
  expectSame(tuples, tuplesOf(log));
  expect(tallied(log)).toEqual(recounted(log));
  const held = tuples.map((tuple) => decodeRelationship(tenant.id, tuple)!);
  expect(remnants(log, held)).toEqual([]);
  return log;
}

describe('throughout a random history', () => {
  it(
    'SpiceDB holds a fresh projection of the log, and nothing of a refused batch or a deleted thing',
    () =>
      fc.assert(
        fc.asyncProperty(longPlans({ length: 400 }), fc.nat(), async (plan, dice) => {
          const tenant = await TestTenant.create(target);
          const history = await historyOf(plan, tenant.id);
          let sent = 0;
          for (const batch of batchesOf(history.commands, dice, 80)) {
            const refusal = history.refused.find(({ after }) => after >= sent && after <= sent + batch.length);
            if (refusal) {
              const spoiled = [...batch.slice(0, refusal.after - sent), refusal.command];
              expect(await tenant.outcome(undefined, spoiled)).toBe(refusal.code);
            }
            await tenant.given(batch);
            sent += batch.length;
            await expectSpiceDbToMatchTheLog(tenant);
          }
          const { facts } = await expectSpiceDbToMatchTheLog(tenant);
          expect(Object.fromEntries(facts)).toEqual(Object.fromEntries(history.log.facts));

          await tenant.given(cmd('DeleteTenant'));
          expect((await inspect(tenant)).tuples).toEqual([]);
        }),
        onServer(4),
      ),
    PATIENCE_MS,
  );
});
