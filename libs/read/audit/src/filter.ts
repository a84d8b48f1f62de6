import type { EventFilter } from '#libs/infra/contract';
import { invalid, parseId, parsePairId, parseTime, quote, ref, splitRef, suggest } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import type { SchemaTypes } from '#libs/policy/domain';
import type { LogFilter } from '#libs/store/event-log';
import { type Caller, requireUnbound } from '#libs/infra/transport';

const SUBJECTS = ['user', 'group', 'team', 'system_admin'];
const ACTORS = ['user', 'system_admin'];

/** Every bundled type that an event can be about. */
const MENTIONED = new Set(
  [...policy.facts.values()].flatMap((fact) =>
    fact
      .samples()
      .flatMap((data) => [...fact.refsOf(data), ...(fact.spec.is ? [fact.keyOf(data)] : [])])
      .map((reference) => splitRef(reference).type),
  ),
);

/** The event of a derived fact is stored inside the event that caused it, and is never listed by itself. */
const DERIVED_FACTS = new Set(policy.areas.flatMap(({ derivedFacts = [] }) => derivedFacts.map(({ fact }) => fact)));
const EVENT_TYPES = [...policy.events].filter(([, fact]) => !DERIVED_FACTS.has(fact)).map(([type]) => type);

/** What decides whether a type is valid in a filter, besides the bundled ones. */
export interface OwnTypes {
  /** Of the schema in force. */
  readonly types: SchemaTypes;
  /** Types that the filter names and the schema lacks, but that the tenant's log mentions. */
  readonly dropped: readonly string[];
}

function validTypes({ types, dropped }: OwnTypes): Record<'resource' | 'subject', string[]> {
  const own = [...types.values()].filter(({ bundledCommands }) => !bundledCommands).map(({ name }) => name);
  const admitted = [...types.values()]
    .flatMap(({ relations }) => [...relations.values()].filter(({ bundledCommands }) => !bundledCommands))
    .flatMap(({ subjects }) => subjects.map(({ type }) => type).filter((type) => MENTIONED.has(type)));
  return {
    resource: [...MENTIONED, ...own, ...dropped],
    subject: [...new Set([...SUBJECTS, ...admitted, ...own, ...dropped])],
  };
}

/** A misspelt name is refused: an audit that finds nothing must mean that nothing happened. */
export function parseFilter(filter: EventFilter | null | undefined, caller: Caller, ownTypes: OwnTypes): LogFilter {
  if (!filter) return { about: [], types: [] };
  const reference = (field: 'subject' | 'resource' | 'actor', valid: readonly string[]): string[] => {
    if (!filter[field]) return [];
    const { type, id } = splitRef(filter[field]);
    if (!valid.includes(type))
      throw invalid(`${field} ${quote(filter[field])} must be type:id; ${suggest(type, valid)}`);
    if (type === 'system_admin') requireUnbound(caller, 'ask about a system admin');
    return [ref(type, (policy.isPairType(type) ? parsePairId : parseId)(`the id of ${field}`, id))];
  };
  const unknown = filter.types.find((type) => !EVENT_TYPES.includes(type));
  if (unknown !== undefined) throw invalid(`event type ${quote(unknown)} is unknown; ${suggest(unknown, EVENT_TYPES)}`);
  const since = filter.since ? parseTime('since', filter.since, 'start') : undefined;
  const until = filter.until ? parseTime('until', filter.until, 'end') : undefined;
  if (since && until && since > until)
    throw invalid(`since ${quote(filter.since)} is after until ${quote(filter.until)}; swap them`);
  const valid = validTypes(ownTypes);
  return {
    about: [...reference('resource', valid.resource), ...reference('subject', valid.subject)],
    actor: reference('actor', ACTORS)[0],
    types: [...new Set(filter.types)],
    since,
    until,
  };
}
