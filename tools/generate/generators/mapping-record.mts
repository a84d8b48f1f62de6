import { existsSync, readFileSync } from 'node:fs';
import { encodeRelationship } from '#libs/infra/spicedb';
import { MAPPING_VERSION, policy } from '#libs/policy/bundled';
import type { FactData } from '#libs/policy/domain';
import type { GeneratedFile } from '../generator.mjs';

interface Entry {
  fact: string;
  data: FactData;
}

const pathOf = (version: number): string => `test/formats/mapping/${version}.jsonl`;

const linesOf = (version: number): string[] =>
  existsSync(pathOf(version)) ? readFileSync(pathOf(version), 'utf8').trimEnd().split('\n') : [];

/** For the facts that have no samples, as their names come from a schema or their fields from another fact. */
const EXAMPLES: Entry[] = [
  { fact: 'resource', data: { resource: 'forum:a' } },
  { fact: 'resource', data: { resource: 'forum:a', parent: 'course:b' } },
  { fact: 'own_relation', data: { resource: 'forum:a', relation: 'muted', to: 'user:*' } },
  { fact: 'own_relation', data: { resource: 'forum:a', relation: 'moderator', to: 'team:b', via: 'member' } },
  { fact: 'own_flag', data: { resource: 'forum:a', flag: 'public', guests: false } },
  { fact: 'own_status', data: { resource: 'forum:a', status: 'open', guests: true } },
  { fact: 'extended_user', data: { user: 'a', count: 1 } },
  { fact: 'claim', data: { kind: 'group_member', group: 'a', user: 'b', pending: true } },
  { fact: 'suspension', data: { kind: 'group_member', group: 'a', user: 'b' } },
  { fact: 'scheduled_change', data: { resource: 'user:a', command: 'DeactivateUser', user: 'a' } },
];

const keyOf = ({ fact, data }: Entry): string => JSON.stringify([fact, data]);

/** Adds the facts that this version's record lacks. It never changes a line: that takes a new version of the mapping. */
export default function mappingRecord(): GeneratedFile[] {
  const lines = linesOf(MAPPING_VERSION);
  const recorded = new Set(lines.map((line) => keyOf(JSON.parse(line) as Entry)));
  const earlier = linesOf(MAPPING_VERSION - 1).map((line) => JSON.parse(line) as Entry);
  const samples = [...policy.facts.values()].flatMap((it) => it.samples().map((data) => ({ fact: it.name, data })));
  for (const { fact, data } of [...earlier, ...samples, ...EXAMPLES]) {
    if (recorded.has(keyOf({ fact, data }))) continue;
    recorded.add(keyOf({ fact, data }));
    const relationships = policy.factNamed(fact).spec.relationships(data, 'sample');
    lines.push(
      JSON.stringify({ fact, data, tuples: relationships.map((it) => encodeRelationship('sample', it)).sort() }),
    );
  }
  return [[pathOf(MAPPING_VERSION), `${lines.join('\n')}\n`]];
}
