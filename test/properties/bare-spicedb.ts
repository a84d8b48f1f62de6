// Compares answers with those of a real SpiceDB that has the author's schema as written, and no Hallpass around it.
import fc from 'fast-check';
import { ScratchSpiceDb } from '#libs/read/scratch-spicedb';
import { type Asked, flawsOf } from '../explain/invariants.js';
import { OBJECTS, OwnWorld, USERS } from './own-world.js';
import { ASKED, Dice, randomSchema, type RandomSchema, TYPES } from './random-schemas.js';
import { onServer } from './runs.js';

const SUBJECTS = [...USERS, 'user:admin', 'user:stranger', 'guest:*'];
const TARGETS = OBJECTS.flatMap((resource) => ASKED.map((permission) => ({ resource, permission })));
export const CHECKS: Asked[] = TARGETS.flatMap((target) => SUBJECTS.map((subject) => ({ ...target, subject })));

const lineOf = ({ subject, permission, resource }: Asked) => `${subject} ${permission} ${resource}`;
const namesALoop = (error: any) => error?.code === 'FAILED_PRECONDITION' && /relationships loop/.test(error.message);

/** What a bare SpiceDB says at one moment. */
export interface Expected {
  /** Undefined where the data loops and SpiceDB has no answer. */
  allowed: Map<Asked, boolean | undefined>;
  /** On these, whether SpiceDB meets the loop before it has its answer is a race, so an error is right too. */
  looping: Set<string>;
}

export const bare = new ScratchSpiceDb();

/** `ours` are Hallpass's answers. A check that it found to loop is not asked: a bare SpiceDB can take minutes over it. */
export async function askBare(schema: RandomSchema, world: OwnWorld, ours: any[]): Promise<Expected> {
  const refused = new Set(CHECKS.filter((_, index) => ours[index].error));
  const { spicedb, revision } = await bare.load(schema.bare, world.tuples);
  const looping = world.looping();
  const active = ({ subject }: Asked) => subject !== 'user:stranger' && !world.deactivated.has(subject);
  const allowed = new Map(CHECKS.map((check) => [check, active(check) ? undefined : (false as boolean | undefined)]));
  const open = CHECKS.filter(active);
  const alone = open.filter((check) => looping.has(check.resource) && !refused.has(check)).map((check) => [check]);
  for (const checks of [open.filter(({ resource }) => !looping.has(resource)), ...alone]) {
    const named = checks.map((check) => ({ ...check, subject: check.subject.replace('*', 'visitor') }));
    for (const [index, answer] of (await spicedb.check(named, revision)).entries()) {
      if (typeof answer === 'boolean') allowed.set(checks[index]!, answer);
      else if (!looping.has(checks[index]!.resource)) throw answer;
    }
  }
  return { allowed, looping };
}

/** The answers, each `{ allowed }` or `{ error }`, that are not what a bare SpiceDB gives. */
export function differences({ allowed, looping }: Expected, checks: Asked[], answers: any[]): string[] {
  return checks.flatMap((check, index) => {
    const [{ error, allowed: ours = false }, theirs] = [answers[index], allowed.get(check)];
    const right = error ? looping.has(check.resource) && namesALoop(error) && !ours : ours === (theirs ?? ours);
    return right ? [] : [`${lineOf(check)}: ${error?.message ?? ours}, but SpiceDB says ${theirs}`];
  });
}

interface Lookups {
  subjects(resource: string, permission: string): Promise<{ subjects?: string[]; error?: unknown }>;
  resources(subject: string, permission: string, type: string): Promise<string[]>;
}

export async function expectLookups(lookups: Lookups, expected: Expected, sample: Asked[]) {
  for (const { subject, permission, resource } of sample) {
    const type = resource.split(':')[0]!;
    const same = CHECKS.filter((check) => check.permission === permission);
    const { subjects = [], error } = await lookups.subjects(resource, permission);
    const onResource = same.filter((check) => check.resource === resource);
    const listed = onResource.map((check) => ({ error, allowed: subjects.includes(check.subject) }));
    expect({ subjects: differences(expected, onResource, listed) }).toEqual({ subjects: [] });
    expect(SUBJECTS).toEqual(expect.arrayContaining(subjects));

    const resources = await lookups.resources(subject, permission, type);
    // A resource whose check is an error is left out.
    const ofSubject = same
      .filter((check) => check.subject === subject && check.resource.startsWith(`${type}:`))
      .filter((check) => resources.includes(check.resource) || !expected.looping.has(check.resource));
    const found = ofSubject.map((check) => ({ allowed: resources.includes(check.resource) }));
    expect({ resources: differences(expected, ofSubject, found) }).toEqual({ resources: [] });
  }
}

export async function expectExplanations(
  explain: (check: Asked) => Promise<any>,
  expected: Expected,
  world: OwnWorld,
  sample: Asked[],
) {
  for (const check of sample) {
    const answer = await explain(check);
    expect({ explained: differences(expected, [check], [answer]) }).toEqual({ explained: [] });
    if (answer.error || expected.looping.has(check.resource)) continue;
    // The schemas have no comments, so their names show in the words.
    const flaws = flawsOf(check, answer).filter((flaw) => !flaw.startsWith('the summary is all words'));
    expect({ check, flaws }).toEqual({ check, flaws: [] });
    const stored = [...world.tuples].map((tuple) => tuple.replace(/#\w+$/, ''));
    const made = ({ resource, relation, subject }) =>
      [subject, subject.replace(/:.*/, ':*')].some((it) => stored.includes(`${resource}#${relation}@${it}`));
    expect(answer.paths.flatMap(({ steps }) => steps).filter((step) => !made(step))).toEqual([]);
  }
}

/** One question of each type and permission: an allowed one about half the time. */
export function sampleOf(dice: Dice, { allowed }: Expected): Asked[] {
  return TYPES.flatMap((type) =>
    ASKED.map((permission) => {
      const all = CHECKS.filter((check) => check.permission === permission && check.resource.startsWith(`${type}:`));
      const granted = all.filter((check) => allowed.get(check));
      return dice.one(granted.length > 0 && dice.chance(50) ? granted : all);
    }),
  );
}

export function flipsBetween(before: Expected, after: Expected): Asked[] {
  return CHECKS.filter(
    (check) => before.allowed.get(check) === !(after.allowed.get(check) ?? before.allowed.get(check)),
  );
}

/** A failure is reported with the schema and the relationships, which say more than the numbers that were drawn. */
export function forRandomWorlds(
  runs: number,
  withLoops: boolean,
  use: (dice: Dice, schema: RandomSchema, world: OwnWorld) => Promise<void>,
): Promise<void> {
  const property = fc.asyncProperty(fc.gen(), async (draw) => {
    const dice = new Dice(draw);
    const schema = randomSchema(dice);
    const world = new OwnWorld(dice, schema, withLoops);
    await use(dice, schema, world).catch((error) => {
      error.message += [
        '\n',
        schema.extension,
        ...[...world.tuples].sort(),
        `deactivated: ${[...world.deactivated]}`,
      ].join('\n');
      throw error;
    });
  });
  const options = onServer(runs);
  // The two kinds of data get different schemas.
  return fc.assert(property, {
    ...options,
    seed: 2 * options.seed + Number(withLoops),
    unbiased: true,
    includeErrorInReport: true,
  });
}
