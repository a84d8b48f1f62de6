import type { EventFilter } from '#libs/infra/contract';
import {
  invalid,
  parseId,
  parsePairId,
  parseTenant,
  parseTime,
  PLATFORM_STREAM,
  quote,
  ref,
  splitRef,
  suggest,
} from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { ADMINISTRATION_EVENTS, ADMINISTRATION_TYPES, type SchemaTypes } from '#libs/policy/domain';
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
const EVENT_TYPES = [
  ...[...policy.events].filter(([, fact]) => !DERIVED_FACTS.has(fact)).map(([type]) => type),
  ...ADMINISTRATION_EVENTS,
];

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
    resource: [...MENTIONED, ...ADMINISTRATION_TYPES, ...own, ...dropped],
    subject: [...new Set([...SUBJECTS, ...admitted, ...own, ...dropped])],
  };
}

/** A misspelt name is refused: an audit that finds nothing must mean that nothing happened. */
function parseFilter(filter: EventFilter | null | undefined, caller: Caller, ownTypes: OwnTypes): LogFilter {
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
    key: filter.keyId ? parseId('keyId', filter.keyId) : undefined,
    types: [...new Set(filter.types)],
    since,
    until,
  };
}

/** Which log a request reads, and what it looks for there. */
export interface Search {
  readonly log: string;
  readonly filter: LogFilter;
}

function asksForAdministration(asked: EventFilter, { types, dropped }: OwnTypes): boolean {
  const { type } = splitRef(asked.resource);
  // An author's own type may have the name too, and its events are in the tenant's log.
  const namesOne = ADMINISTRATION_TYPES.includes(type) && !types.has(type) && !dropped.includes(type);
  return asked.administration || namesOne || asked.types.some((it) => ADMINISTRATION_EVENTS.includes(it));
}

/** Changes of keys and of the schema are read from the platform's log, whichever tenant asks. */
export function parseSearch(
  { tenant, filter: asked }: { tenant: string; filter?: EventFilter | null },
  caller: Caller,
  ownTypes: OwnTypes,
): Search {
  const filter = parseFilter(asked, caller, ownTypes);
  const isPlatform = tenant === PLATFORM_STREAM;
  if (!asked || !(isPlatform ? asked.administration : asksForAdministration(asked, ownTypes)))
    return { log: tenant, filter };
  const other = filter.types.find((type) => !ADMINISTRATION_EVENTS.includes(type));
  if (other !== undefined)
    throw invalid(
      `event type ${quote(other)} cannot be listed with changes of keys and the schema; ask for each apart`,
    );
  const types = filter.types.length > 0 ? filter.types : ADMINISTRATION_EVENTS;
  const administrationOf = isPlatform ? undefined : parseTenant(tenant);
  return { log: PLATFORM_STREAM, filter: { ...filter, types, administrationOf } };
}
