// mapping/<version>.jsonl records what each version of the mapping makes of sample facts. `npm run generate` adds new
// facts to it and changes no line. To change the mapping, add a version to MAPPING_CHANGES and generate again.
import { readFileSync } from 'node:fs';
import { encodeRelationship } from '#libs/infra/spicedb';
import { MAPPING_CHANGES, MAPPING_VERSION, policy } from '#libs/policy/bundled';

const recordOf = (version: number) =>
  readFileSync(`test/formats/mapping/${version}.jsonl`, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

test('the mapping gives what its version has recorded; if not, add a version to MAPPING_CHANGES', () => {
  const record = recordOf(MAPPING_VERSION);
  const now = record.map(({ fact, data }) => {
    const relationships = policy.factNamed(fact).spec.relationships(data, 'sample');
    return { fact, data, tuples: relationships.map((it) => encodeRelationship('sample', it)).sort() };
  });
  expect(now).toEqual(record);
  expect(new Set(record.map(({ fact }) => fact))).toEqual(new Set(policy.facts.keys()));
});

test.each(MAPPING_CHANGES)('version $version names exactly the relations that it changes', ({ version, relations }) => {
  const keyOf = ({ fact, data }) => JSON.stringify([fact, data]);
  const after = new Map(recordOf(version).map((entry) => [keyOf(entry), entry.tuples]));
  const changed = recordOf(version - 1).flatMap((entry) => {
    const [old, now] = [entry.tuples, after.get(keyOf(entry))];
    return [...old, ...now].filter((tuple) => old.includes(tuple) !== now.includes(tuple));
  });
  expect(new Set(changed.map((tuple) => tuple.replace(/:.*?(#\w+)@.*/, '$1')))).toEqual(new Set(relations));
});
