import { decided, untilIndexed } from '../cache/watchlist.js';
import { launch, type RunningServer } from '../support/server.mjs';
import { post, register, TestTenant } from '../support/tenant.js';
import {
  askBare,
  bare,
  CHECKS,
  differences,
  type Expected,
  expectExplanations,
  expectLookups,
  flipsBetween,
  forRandomWorlds,
  sampleOf,
} from './bare-spicedb.js';
import { USERS } from './own-world.js';
import { PATIENCE_MS } from './runs.js';

const STEPS = 14;

let server: RunningServer;

beforeAll(async () => {
  server = await launch();
});
afterAll(() => Promise.all([server.stop(), bare.close()]));

async function checkAll(tenant: TestTenant): Promise<any[]> {
  return (await tenant.call('/v1/check/batch', { checks: CHECKS })).results;
}

/** `at` asks about the past. */
function lookupsOf(tenant: TestTenant, at?: string) {
  const path = at ? '/v1/history/lookup' : '/v1/lookup';
  return {
    subjects: (resource, permission) => tenant.send(`${path}/subjects`, { resource, permission, at }),
    resources: async (subject, permission, type) =>
      (await tenant.call(`${path}/resources`, { subject, permission, type, at })).resources,
  };
}

test.each([
  ['that has no cycle', false],
  ['that can loop', true],
])(
  'under a random schema and on data %s, every answer of the server is that of a bare SpiceDB',
  async (_, withLoops) => {
    const seen = { flips: 0, cache: 0, list: 0 };
    await forRandomWorlds(1, withLoops, async (dice, schema, world) => {
      expect((await post(server, '/v1/schema/apply', { extension: schema.extension })).body.error).toBeUndefined();
      const tenant = await TestTenant.create(server);
      await tenant.given(register(...USERS.map((user) => user.slice('user:'.length))));
      const moments: (Expected & { position: number })[] = [];
      for (let step = 0; step < STEPS; step++) {
        await tenant.given(step === 0 ? world.start() : world.next(1 + dice.below(3)));
        // The other steps find the index behind the log, or in the middle of a refresh.
        if (step % 4 === 2) await untilIndexed(tenant);
        const answers = await checkAll(tenant);
        const expected = await askBare(schema, world, answers);
        expect({ step, checked: differences(expected, CHECKS, answers) }).toEqual({ step, checked: [] });
        if (!withLoops) expect(await checkAll(tenant)).toEqual(answers);
        seen.flips += flipsBetween(moments.at(-1) ?? expected, expected).length;
        moments.push({ ...expected, position: (await tenant.call('/v1/events', { pageSize: 1 })).head });
      }
      const last = moments.at(-1)!;
      const looked = sampleOf(dice, last);
      await expectLookups(lookupsOf(tenant), last, looked);
      await untilIndexed(tenant);
      await expectLookups(lookupsOf(tenant), last, looked);
      await expectExplanations((check) => tenant.send('/v1/explain', check), last, world, sampleOf(dice, last));
      const { cache, list } = await decided(tenant);
      Object.assign(seen, { cache: seen.cache + cache, list: seen.list + list });

      const askPast = async (moment: typeof last) => {
        const [at, sample] = [String(moment.position), sampleOf(dice, moment).filter(() => dice.chance(60))];
        const answers = [];
        for (const check of sample) answers.push(await tenant.send('/v1/history/check', { ...check, at }));
        expect({ past: differences(moment, sample, answers) }).toEqual({ past: [] });
        await expectLookups(lookupsOf(tenant, at), moment, sample);
      };
      // The past is rebuilt from the nearer end of the log: first backward from today, then forward from the start.
      await askPast(moments[STEPS >> 1]!);
      const later = Array.from({ length: moments[0]!.position }, (_, n) => `later${n}`);
      await tenant.given(register(...later));
      await askPast(moments[0]!);

      // The embedded SpiceDB keeps nothing, so a restart replays the whole log.
      await server.stop();
      server = await server.restart();
      expect({ replayed: differences(last, CHECKS, await checkAll(tenant)) }).toEqual({ replayed: [] });
      await tenant.delete();
    });
    expect(Math.min(seen.flips, seen.cache)).toBeGreaterThan(0);
    if (!withLoops) expect(seen.list).toBeGreaterThan(0);
  },
  PATIENCE_MS,
);
