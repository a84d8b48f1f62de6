// The proof that lets an actor be judged on an earlier answer, against SpiceDB under random schemas.
import { encodeRef } from '#libs/infra/spicedb';
import { ScratchSpiceDb } from '#libs/read/scratch-spicedb';
import { bundledSchema, composeExtension, SchemaGraph } from '#libs/store/schema';
import { RelationshipChanges } from '../../libs/write/pipeline/src/actors/relationship-changes.js';
import { isUnaffected } from '../../libs/write/pipeline/src/actors/unaffected.js';
import { CHECKS, forRandomWorlds } from '../properties/bare-spicedb.js';
import { storedTuplesOf } from '../properties/own-world.js';
import { PATIENCE_MS } from '../properties/runs.js';

const TENANT = 'own';
const STEPS = 6;
const ASKED = CHECKS.filter(({ subject }) => ['user:ada', 'user:cy'].includes(subject)).map((it) => ({
  ...it,
  subject: encodeRef(TENANT, it.subject),
  resource: encodeRef(TENANT, it.resource),
}));

const scratch = new ScratchSpiceDb();
afterAll(() => scratch.close());

test(
  'under random schemas, no answer that has changed is taken to be unaffected',
  async () => {
    const seen = { flipped: 0, kept: 0 };
    await forRandomWorlds(4, false, async (dice, schema, world) => {
      const { model } = composeExtension(schema.extension, bundledSchema());
      const graph = SchemaGraph.of(model);
      const changes = new RelationshipChanges(graph, TENANT, 0);
      const states: { tuples: string[]; answers: unknown[] }[] = [];
      world.start();
      for (let position = 0; position <= STEPS; position++, world.next(1 + dice.below(3))) {
        const tuples = storedTuplesOf(world, TENANT);
        const { spicedb, revision } = await scratch.load(model.text, tuples);
        const before = states.at(-1)?.tuples ?? tuples;
        states.push({ tuples, answers: await spicedb.check(ASKED, revision) });
        const changed = [...before, ...tuples].filter((it) => before.includes(it) !== tuples.includes(it));
        changes.addTuples(changed, position);
        // Answers from two steps back, with the links of each state since: a group's own changes are not stored yet.
        const asked = Math.max(0, position - 2);
        for (const stored of position > 0 ? states.slice(asked) : []) {
          const beginningWith = async (texts: string[]) =>
            texts.flatMap((first) =>
              stored.tuples.filter((it) => it.startsWith(first)).map((tuple) => ({ first, tuple })),
            );
          for (const [index, check] of ASKED.entries()) {
            const flipped = states[asked].answers[index] !== states[position].answers[index];
            const kept = await isUnaffected({ graph, beginningWith }, check, asked, [changes]);
            if (flipped && kept) throw new Error(`${JSON.stringify(check)} has changed, as after ${changed}`);
            seen.flipped += Number(flipped);
            seen.kept += Number(kept);
          }
        }
      }
    });
    expect(seen.flipped).toBeGreaterThan(20);
    expect(seen.kept).toBeGreaterThan(seen.flipped);
  },
  PATIENCE_MS,
);
