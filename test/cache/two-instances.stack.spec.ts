import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { onServer, PATIENCE_MS } from '../properties/runs.js';
import { eventually } from '../support/eventually.js';
import { batchesOf, historyOf, plans } from '../support/histories.js';
import { launch } from '../support/server.mjs';
import { allMessages } from '../support/streams.js';
import { post, sharedServer, TestTenant } from '../support/tenant.js';
import { answers, decided, lookups, untilListed, watchlistOf } from './watchlist.js';

const AREAS = ['courses', 'modules', 'tutorials'];
const BUNDLED = readFileSync('spicedb/schema.zed', 'utf8');
// It changes answers, and also which relations they lean on.
const EDITED = BUNDLED.replace(
  /(permission (?:view_assessments|view_stats|may_view_lessons) = )(.*)/g,
  '$1($2) + (tenant->base_teacher - tenant->deactivated) + (tenant->tenant_admin - tenant->deactivated)',
);

let instances;

async function admin(path: string, body: object) {
  const { status, body: answer } = await post(sharedServer(), path, body);
  expect({ status, error: answer.error }).toEqual({ status: 200 });
}

async function lookupsIndexed(tenant: TestTenant): Promise<number> {
  const [{ permissions }] = (await tenant.call('/v1/index/status')).tenants;
  return permissions.reduce((sum, { current }) => sum + current, 0);
}

beforeAll(async () => {
  const env = { ...JSON.parse(process.env.TEST_STACK_ENV!), HALLPASS_API_KEY: sharedServer().key };
  const sizes = ['200000', '200000', '0'];
  instances = await Promise.all(
    sizes.map((size) => launch({ args: ['--role', 'check'], env: { ...env, HALLPASS_CACHE_SIZE: size } })),
  );
});

afterAll(async () => {
  await Promise.all(instances.map((instance) => instance.stop()));
  await admin('/v1/schema/reset', {});
});

test(
  'cached and uncached answers never differ under writes, replays, schema changes and kills',
  async () => {
    expect(EDITED).not.toBe(BUNDLED);
    const seen = { flips: 0, replays: 0, schemas: 0, kills: 0 };

    const agree = async (plan, interludes: string[]) => {
      const tenant = await TestTenant.create();
      const [first, second, uncached] = instances.map(
        ({ url }) => new TestTenant(tenant.id, { ...tenant.target, checkUrl: url }),
      );
      const checks = AREAS.flatMap((area) => watchlistOf(area, tenant.id));
      // A process's counters end with it.
      let cachedBySecond = -(await decided(second)).cache;
      const restartSecond = async () => {
        cachedBySecond += (await decided(second)).cache;
        await instances[1].kill();
        instances[1] = await instances[1].restart();
      };
      const steps: Record<string, () => Promise<unknown>> = {
        nothing: async () => {},
        replay: async () => {
          seen.replays++;
          expect(
            await instances[0].cli(['replay', '-t', tenant.id], { env: { HALLPASS_URL: tenant.target.url } }),
          ).toMatchObject({ code: 0 });
        },
        // The index is dropped, so that the instance is killed while it may be filling it. It comes back with no memory.
        kill: async () => {
          seen.kills++;
          await admin('/v1/index/rebuild', { tenant: tenant.id });
          await eventually(async () => expect(await lookupsIndexed(tenant)).toBeGreaterThan(0));
          await restartSecond();
        },
        schema: () => admin('/v1/schema/apply', { text: seen.schemas++ % 2 ? BUNDLED : EDITED, acceptWarnings: true }),
      };

      const atStart = await decided(first);
      await untilListed(first, checks);
      let before = await answers(uncached, checks);
      for (const [index, batch] of batchesOf((await historyOf(plan, tenant.id)).commands, 2, 10).entries()) {
        // One instance is asked all the while, so that it remembers answers from just before a change as it lands.
        const [during] = await Promise.all([
          answers(first, checks),
          tenant.given(batch),
          steps[interludes[index % interludes.length]!]!(),
        ]);
        const fresh = await answers(uncached, checks);
        if (index % 6 === 5) await untilListed(first, checks);
        expect(await answers(first, checks)).toEqual(fresh);
        expect(await lookups(first, checks, index)).toEqual(await lookups(uncached, checks, index));
        // The other falls several batches behind between its turns.
        if (index % 3 === 2) expect(await answers(second, checks)).toEqual(fresh);
        if (interludes[index % interludes.length] !== 'schema') expect([before, fresh]).toContainEqual(during);
        seen.flips += before.filter((line, at) => line !== fresh[at]).length;
        before = fresh;
      }
      const atEnd = await decided(first);
      expect(atEnd.list - atStart.list).toBeGreaterThan(checks.length);
      expect(atEnd.cache - atStart.cache).toBeGreaterThan(1000);

      // Whichever of the two has built the index, it serves a new process from its first check.
      await untilListed(first, checks);
      await restartSecond();
      expect(cachedBySecond).toBeGreaterThan(1000);
      expect(await answers(second, checks)).toEqual(before);
      expect((await decided(second)).list).toBeGreaterThan(0);
      expect((await allMessages(tenant.target, '/v1/verify', { tenant: tenant.id })).at(-1).drift.index).toBe(0);
      await tenant.delete();
    };

    const histories = plans({ length: 180, areas: AREAS }).filter((plan) => plan.length > 150);
    const interludes = fc.shuffledSubarray(['replay', 'schema', 'kill', ...Array(11).fill('nothing')], {
      minLength: 14,
    });
    await fc.assert(fc.asyncProperty(histories, interludes, agree), onServer(1));
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(1);
  },
  2 * PATIENCE_MS,
);
