// The read libraries on composed schemas, without a server. It tries many more schemas than own-types.e2e.spec.ts can.
import { decodeRelationship } from '#libs/infra/spicedb';
import { findResources, findSubjects, Snapshot, subjectTypesOf } from '#libs/read/checks';
import { explain, snapshotSource } from '#libs/read/explain';
import { ScratchSpiceDb } from '#libs/read/scratch-spicedb';
import { bundledSchema, composeExtension } from '#libs/store/schema';
import { ChangeFinder } from '../../libs/read/checks/src/answer-index/build/changes.js';
import { findDependents } from '../../libs/read/checks/src/cache/dependents.js';
import { InvalidationLog } from '../../libs/read/checks/src/cache/invalidation-log.js';
import { SchemaDependencies } from '../../libs/read/checks/src/cache/schema-dependencies.js';
import {
  askBare,
  bare,
  CHECKS,
  differences,
  expectExplanations,
  expectLookups,
  flipsBetween,
  forRandomWorlds,
  sampleOf,
} from './bare-spicedb.js';
import { storedTuplesOf } from './own-world.js';
import { ASKED, TYPES } from './random-schemas.js';
import { PATIENCE_MS } from './runs.js';

const TENANT = 'own';
const STEPS = 6;

const scratch = new ScratchSpiceDb();
afterAll(() => Promise.all([scratch.close(), bare.close()]));

const asAnswer = (answer) => (answer instanceof Error ? { error: answer } : answer);

const INDEXED: any[] = TYPES.flatMap((type) => ASKED.map((permission) => ({ type, permission })));

/** Whether the changes that the index would record keep it from answering a check. */
function marks(found: Map<any, any>, { subject, permission, resource }): boolean {
  const changes = found.get(INDEXED.find((it) => it.permission === permission && resource.startsWith(`${it.type}:`)));
  const fits = (it) => [subject, '*'].includes(it.subject) && [resource, '*'].includes(it.resource);
  return changes === 'all' || (changes ?? []).some(fits);
}

test.each([
  ['that has no cycle', false, 4],
  ['that can loop', true, 2],
])(
  'under random schemas and on data %s, checks, lookups and explanations are right, and no change is missed',
  async (_, withLoops, runs) => {
    const seen = { flipped: 0, kept: 0, indexed: 0 };
    await forRandomWorlds(runs, withLoops, async (dice, schema, world) => {
      const { model } = composeExtension(schema.extension, bundledSchema());
      const invalidations = new InvalidationLog(new SchemaDependencies(model), 0);
      const look = async () => {
        const tuples = storedTuplesOf(world, TENANT);
        const { spicedb, revision } = await scratch.load(model.text, tuples);
        const snapshot = new Snapshot(spicedb, model, TENANT, revision);
        const answers = (await snapshot.decide(CHECKS)).map(asAnswer);
        const expected = await askBare(schema, world, answers);
        expect({ checked: differences(expected, CHECKS, answers) }).toEqual({ checked: [] });
        return { tuples, snapshot, expected };
      };
      world.start();
      let now = await look();
      for (let position = 1; position <= STEPS; position++) {
        world.next(1 + dice.below(3));
        const before = now;
        now = await look();
        const changed = [...before.tuples, ...now.tuples]
          .filter((tuple) => before.tuples.includes(tuple) !== now.tuples.includes(tuple))
          .map((tuple) => decodeRelationship(TENANT, tuple)!);
        await invalidations.record(changed, position, (search) => findDependents(now.snapshot, search));
        for (const { subject, resource } of CHECKS)
          await Promise.all(invalidations.searchesFor(subject, resource.split(':')[0]));
        const isKept = (check) => invalidations.lastChange(check, check.resource.split(':')[0]) < position;
        const flipped = flipsBetween(before.expected, now.expected);
        expect({ changed, missed: flipped.filter(isKept) }).toEqual({ changed, missed: [] });
        const finder = new ChangeFinder(now.snapshot, INDEXED);
        for (const relationship of changed) finder.add(relationship);
        const found = await finder.find();
        const staysIndexed = (check) => !marks(found, check);
        expect({ changed, missedByIndex: flipped.filter(staysIndexed) }).toEqual({ changed, missedByIndex: [] });
        seen.indexed += CHECKS.filter(staysIndexed).length;
        seen.flipped += flipped.length;
        seen.kept += CHECKS.filter(isKept).length;
      }
      const { snapshot, expected } = now;
      const lookups = {
        subjects: (resource, permission) =>
          findSubjects(snapshot, resource, permission, subjectTypesOf(false)).then(
            (subjects) => ({ subjects }),
            asAnswer,
          ),
        resources: (subject, permission, type) => findResources(snapshot, subject, permission, type),
      };
      await expectLookups(lookups, expected, [...sampleOf(dice, expected), ...sampleOf(dice, expected)]);
      const explained = (check) => explain(snapshotSource(snapshot), check).catch(asAnswer);
      await expectExplanations(explained, expected, world, [...sampleOf(dice, expected), ...sampleOf(dice, expected)]);
    });
    expect(Math.min(seen.flipped, seen.kept, seen.indexed)).toBeGreaterThan(0);
  },
  PATIENCE_MS,
);
