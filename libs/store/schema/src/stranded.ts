import type { Sql } from '#libs/infra/database';
import { refused } from '#libs/shared/kernel';
import { nodeOf } from './graph.js';
import { type Definition, kindOfRelation, type Relation, type SchemaModel } from './model.js';
import { spellSubject } from './spell.js';

/** An error's message travels in a gRPC trailer, which is small. */
const LINES_SHOWN = 8;
const TENANTS_SHOWN = 3;

/** How many relationships of one relation have one kind of subject, in one tenant. */
interface Usage {
  readonly tenant: string;
  readonly relation: string;
  /** As a schema spells it. */
  readonly subject: string;
  readonly count: number;
}

// A row is `type:id#relation@type:id`, with `#relation` after a subject set. No id holds a `#`, `@` or `:`.
const USAGE = `
  SELECT h.tenant, r.* FROM heads h, LATERAL (
    SELECT split_part(split_part(tuple, '@', 1), '#', 2) AS relation,
      regexp_replace(split_part(tuple, '@', 2), ':[^#*]+', '') AS subject, count(*) AS count
    FROM relationships WHERE tenant = h.tenant AND tuple >= $1::text || ':' AND tuple < $1::text || ';' GROUP BY 1, 2
  ) r ORDER BY h.tenant`;

const factsNamed = (name: string): string =>
  `SELECT data FROM facts WHERE tenant = h.tenant AND key > '${name}' || chr(9) AND key < '${name}' || chr(10)`;

/** The same for what is not a relationship now, but may become one: pending and suspended grants, scheduled statuses. */
const WAITING = `
  SELECT h.tenant, w.relation, w.subject, count(*) AS count FROM heads h, LATERAL (
    SELECT DISTINCT data ->> 'resource' AS resource, data ->> 'relation' AS relation, data ->> 'to' AS object,
      split_part(data ->> 'to', ':', 1) || coalesce('#' || (data ->> 'via'), '') AS subject
    FROM (${factsNamed('claim')} UNION ALL ${factsNamed('suspension')}) f
    WHERE data ->> 'kind' = 'own_relation' AND NOT EXISTS (
      SELECT FROM facts WHERE tenant = h.tenant AND key = concat_ws(chr(9), 'own_relation', f.data ->> 'resource',
        f.data ->> 'relation', f.data ->> 'to', coalesce(f.data ->> 'via', '')))
    UNION SELECT data ->> 'resource', data ->> 'status', '', 'user:*' FROM (${factsNamed('scheduled_change')}) f
    WHERE data ->> 'command' = 'ChangeResourceStatus'
  ) w WHERE split_part(w.resource, ':', 1) = $1 GROUP BY 1, 2, 3 ORDER BY 1`;

/** Something that a change takes away. */
interface Loss {
  readonly what: string;
  readonly holds: (usage: Usage) => boolean;
  readonly unit: string;
  readonly wayOut: string;
}

const SCHEDULED = { unit: 'scheduled change', wayOut: 'cancel them with CancelScheduled' };
const INACTIVE = { unit: 'pending or suspended grant', wayOut: 'remove them with RemoveRelation' };

function lossesOfRelation(type: string, before: Relation, after: Relation | undefined): Loss[] {
  const { name } = before;
  const [node, kind] = [nodeOf(type, name), kindOfRelation(before)];
  const ofSubjects = (what: string, subjects: readonly string[]): Loss => ({
    what,
    holds: (usage) => usage.relation === name && subjects.includes(usage.subject),
    unit: 'relationship',
    wayOut: name === 'parent' ? 'move or delete those resources' : 'remove them with RemoveRelation',
  });
  const ofWildcard = (what: string, wildcard = 'user:*'): Loss => ({
    ...ofSubjects(what, [wildcard]),
    unit: 'resource',
    wayOut:
      kind === 'status'
        ? 'give them another status with ChangeResourceStatus, or delete them'
        : 'clear the flag on them with SetFlag',
  });
  const subjects = before.subjects.map(spellSubject);
  const isWildcard = (subject: string): boolean => subject.endsWith(':*');
  if (!after) {
    const what = `drops the ${kind} ${node}`;
    return [
      ofSubjects(
        what,
        subjects.filter((it) => !isWildcard(it)),
      ),
      ofWildcard(what),
    ];
  }
  const [next, kept] = [kindOfRelation(after), after.subjects.map(spellSubject)];
  const turns = kind !== 'relation' && next !== 'relation' && kind !== next;
  return [
    ...(turns ? [ofWildcard(`turns the ${kind} ${node} into a ${next}`)] : []),
    ...subjects
      .filter((subject) => !kept.includes(subject))
      .flatMap((subject) => {
        const what = `drops the subject ${subject} of ${node}`;
        if (isWildcard(subject)) return [ofWildcard(what, subject)];
        // SpiceDB counts `user:*` as a `user` when that subject is dropped, even if the wildcard stays.
        const wildcard = kept.includes(`${subject}:*`) ? [ofWildcard(what, `${subject}:*`)] : [];
        return [ofSubjects(what, [subject]), ...wildcard];
      }),
  ];
}

function lossesOfType(before: Definition, after: Definition | undefined): Loss[] {
  if (!after) {
    const holds = ({ relation }: Usage): boolean => relation === 'tenant';
    return [
      { what: `drops the type ${before.name}`, holds, unit: 'resource', wayOut: 'delete them with DeleteResource' },
    ];
  }
  // A user's tenant comes and goes with their own relations, which are reported themselves.
  return [...before.relations.values()]
    .filter(({ name }) => nodeOf(before.name, name) !== 'user#tenant')
    .flatMap((relation) => lossesOfRelation(before.name, relation, after.relations.get(relation.name)));
}

function describe({ what, unit, wayOut }: Loss, usages: readonly Usage[]): string {
  const count = usages.reduce((sum, usage) => sum + usage.count, 0);
  const tenants = [...new Set(usages.map(({ tenant }) => tenant))];
  const more = tenants.length > TENANTS_SHOWN ? ` and ${tenants.length - TENANTS_SHOWN} more` : '';
  const where = `${tenants.length === 1 ? 'tenant' : 'tenants'} ${tenants.slice(0, TENANTS_SHOWN).join(', ')}${more}`;
  return `the schema ${what}, which still has ${count} ${unit}${count === 1 ? '' : 's'} in ${where}; keep it, or first ${wayOut}`;
}

/** Says what data a change of the schema would leave without a place, each with its count and the way out. */
export async function strandedBy(sql: Sql, before: SchemaModel, after: SchemaModel): Promise<string[]> {
  const lines: string[] = [];
  for (const definition of before.definitions.values()) {
    const losses = lossesOfType(definition, after.definitions.get(definition.name));
    if (losses.length === 0) continue;
    const usages = await sql.query<Usage>(USAGE, [definition.name]);
    const waiting = await sql.query<Usage>(WAITING, [definition.name]);
    for (const loss of losses) {
      const held = usages.filter(loss.holds);
      if (held.length > 0) lines.push(describe(loss, held));
      const awaited = waiting.filter(loss.holds);
      if (awaited.length > 0)
        lines.push(describe({ ...loss, ...(loss.unit === 'resource' ? SCHEDULED : INACTIVE) }, awaited));
    }
  }
  return lines;
}

export async function refuseToStrand(
  sql: Sql,
  before: SchemaModel,
  after: SchemaModel,
  conclusion = 'That data would be stranded. Nothing was changed.',
): Promise<void> {
  const lines = await strandedBy(sql, before, after);
  const more = lines.length > LINES_SHOWN ? [`and ${lines.length - LINES_SHOWN} more`] : [];
  if (lines.length > 0) throw refused([...lines.slice(0, LINES_SHOWN), ...more, conclusion].join('\n'));
}
