// Whatever an explanation claims is tried out on SpiceDB, over random histories.
import fc from 'fast-check';
import type { ExplainGate, ExplainStep } from '#libs/infra/contract';
import { splitRef } from '#libs/shared/kernel';
import { encodeRef, type TupleUpdate } from '#libs/infra/spicedb';
import { seeds } from '../properties/runs.js';
import { resourcesOf, sampleHistory, SUBJECTS } from '../support/histories.js';
import { type Asked, flawsOf } from './invariants.js';
import { Scratch } from './scratch.js';

const TENANT = 'random';
const QUESTIONS = 110;

let scratch: Scratch;
afterEach(() => scratch.close());

const relationsOf = (object: string) => scratch.model.definitions.get(splitRef(object).type)!.relations;
const tupleOf = (resource: string, relation: string, subject: string) =>
  `${encodeRef(TENANT, resource)}#${relation}@${encodeRef(TENANT, subject)}`;

function isStored({ resource, relation, subject }: ExplainStep): boolean {
  return ['', '#member', '#registered'].some((set) => scratch.tuples.has(tupleOf(resource, relation, subject) + set));
}

async function allowedAfter(asked: Asked, changes: TupleUpdate[]): Promise<boolean> {
  const updates = [...new Map(changes.map((it) => [it.tuple, it])).values()].filter(
    ({ tuple, present }) => scratch.tuples.has(tuple) !== present,
  );
  await scratch.write(updates);
  const [allowed] = await scratch.snapshot.holds([asked]);
  await scratch.write(updates.map(({ tuple, present }) => ({ tuple, present: !present })));
  return allowed === true;
}

/** What opens a gate; undefined if it takes more than its own relationships. */
function opening({ subject }: Asked, { kind, resource, relation, needs }: ExplainGate): TupleUpdate[] | undefined {
  const at = (name: string) =>
    kind === 'state'
      ? `${encodeRef(TENANT, resource)}#${name}@${splitRef(subject).type}:*`
      : tupleOf(resource, name, subject);
  const [needed] = needs;
  if (!relationsOf(resource).has(needed ?? relation)) return undefined;
  return [
    ...(relation === needed ? [] : [{ tuple: at(relation), present: false }]),
    ...(needed ? [{ tuple: at(needed), present: true }] : []),
  ];
}

test.each(seeds(3))('history %i: steps exist, gates open when changed, roles grant when given', async (seed) => {
  const { log } = await sampleHistory(seed, TENANT, { length: 220 });
  scratch = await Scratch.of(log);
  const stored = (resource: string) =>
    [...scratch.tuples].some((it) => it.startsWith(`${encodeRef(TENANT, resource)}#`));
  const questions = scratch.model.resourceTypes.flatMap((type) => {
    const resources = resourcesOf(type, TENANT).filter(stored);
    if (resources.length === 0) return [];
    const arbitrary = fc.record({
      subject: fc.constantFrom(...SUBJECTS),
      permission: fc.constantFrom(...scratch.model.definitions.get(type)!.api.keys()),
      resource: fc.constantFrom(...resources),
    });
    return [{ arbitrary, weight: ['course', 'folder', 'tutorial', 'module'].includes(type) ? 4 : 1 }];
  });
  const tried = { steps: 0, gates: 0, roles: 0, others: 0 };
  for (const asked of fc.sample(fc.oneof(...questions), { seed, numRuns: QUESTIONS, unbiased: true })) {
    const answer = await scratch.explain(asked.subject, asked.permission, asked.resource);
    const flaws = flawsOf(asked, answer);
    const give = (resource: string, relation: string) =>
      allowedAfter(asked, [{ tuple: tupleOf(resource, relation, asked.subject), present: true }]);

    for (const step of answer.paths.flatMap(({ steps }) => steps)) {
      tried.steps++;
      if (!isStored(step)) flaws.push(`no such relationship: ${step.words}`);
    }
    for (const { steps, gates } of answer.allowed ? [] : answer.paths) {
      const shut = gates.filter(({ open }) => !open);
      const changes = shut.map((gate) => opening(asked, gate));
      const barsItself = shut.some((gate) => steps.some((step) => step.relation === gate.relation));
      if (barsItself || changes.includes(undefined)) continue;
      tried.gates++;
      if (
        !(await allowedAfter(
          asked,
          changes.flatMap((it) => it!),
        ))
      )
        flaws.push(`more is shut than: ${answer.summary}`);
    }
    for (const { resource, relation, words } of answer.roles) {
      if (!relationsOf(resource).has(relation)) continue;
      tried.roles++;
      if (!(await give(resource, relation))) flaws.push(`does not grant: ${words}`);
    }
    // And no role on the resource itself is left out.
    const complete =
      !answer.allowed && !answer.truncated && !answer.gates.some(({ kind }) => kind.startsWith('unknown'));
    for (const { name, subjects } of complete && asked.subject.startsWith('user:')
      ? relationsOf(asked.resource).values()
      : []) {
      const offered = answer.roles.some((role) => role.resource === asked.resource && role.relation === name);
      if (offered || name === 'user' || !subjects.some((it) => it.path === 'user' && !it.wildcard)) continue;
      tried.others++;
      if (await give(asked.resource, name)) flaws.push(`is not offered: ${name}`);
    }
    expect({ asked, flaws }).toEqual({ asked, flaws: [] });
  }
  expect(Math.min(...Object.values(tried))).toBeGreaterThan(3);
});
