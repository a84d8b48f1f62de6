import { readClock, type Sql } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import { Draft, type FactData, type FactSource, GrantKind, type Relationship, type State } from '#libs/policy/domain';
import type { Question } from '#libs/read/checks';
import { type FoundGrant, GrantFinder, stateName } from '#libs/read/grants';
import { ref, splitPairId, splitRef } from '#libs/shared/kernel';
import { type LogFilter, type LoggedEvent, readHead, searchLog } from '#libs/store/event-log';
import type { InactiveGrant } from './reasons/inactive-finder.js';

/** An end by date is looked for among this many of a holder's newest endings of claims. */
const ENDINGS_READ = 200;
/** The most groups, teams, units and curricula of one subject whose own grants are looked at. */
const MOST_HOLDERS = 50;
const HOLDER = /^(group|team|unit|curriculum):/;

/** A tenant's grants and events as of one moment. */
export interface GrantRecords {
  readonly tenant: string;
  readonly facts: FactSource;
  /** The grants that are made to this very subject. */
  heldBy(holder: string): Promise<FoundGrant[]>;
  /** The newest events that match and come after a position, newest first. */
  newest(filter: LogFilter, limit: number, after?: number): Promise<LoggedEvent[]>;
}

export async function presentGrants(sql: Sql, tenant: string): Promise<GrantRecords> {
  const position = (await readHead(sql, tenant))?.position ?? 0;
  const finder = new GrantFinder(sql, { tenant, position }, (await readClock(sql)).toISOString());
  return {
    tenant,
    facts: finder.facts,
    heldBy: (holder) => finder.heldBy(holder),
    newest: (filter, limit, after = 0) => searchLog(sql, tenant, filter, { after, upTo: position }, limit, true),
  };
}

type Candidate = Pick<InactiveGrant, 'state' | 'time'> & { readonly kind: GrantKind; readonly grant: FactData };

function notYetOrNotNow(found: FoundGrant): Candidate[] {
  const { kind, grant, held } = found;
  const state = stateName(found);
  const [start] = held
    .claimsOf(grant)
    .flatMap(({ startsAt }) => startsAt ?? [])
    .sort();
  return state === 'active' ? [] : [{ kind, grant, state, time: state === 'pending' ? start : undefined }];
}

/** The grants of a holder whose last word in the log is that a claim reached its end. */
async function endedByDate(records: GrantRecords, holder: string): Promise<Candidate[]> {
  const { tenant } = records;
  const oldest = (await records.newest({ about: [holder], types: ['ClaimEnded'] }, ENDINGS_READ)).at(-1);
  if (!oldest) return [];
  const types = ['ClaimEnded', ...GrantKind.all().flatMap(({ fact }) => fact.spec.events.ended ?? [])];
  const endings = await records.newest({ about: [holder], types }, 2 * ENDINGS_READ, oldest.position - 1);
  const last = new Map<string, Candidate | undefined>();
  for (const { type, data } of endings) {
    const kind = GrantKind.ofEvent(type) ?? GrantKind.named(String(data.kind));
    const ended = { kind, grant: kind.grantIn(data), state: 'ended', time: String(data.endsAt) } as const;
    const isOwn = kind.listingOf(data, tenant).subject === holder;
    if (isOwn && !last.has(kind.identityOf(data)))
      last.set(kind.identityOf(data), type === 'ClaimEnded' ? ended : undefined);
  }
  return [...last.values()].filter((it) => it !== undefined);
}

/** What SpiceDB would hold if the grant stood: its own relationships, and those of the facts derived from it. */
async function relationshipsOf({ kind, grant }: Candidate, state: State, tenant: string): Promise<Relationship[]> {
  const derived = await Promise.all(
    policy
      .derivedFactsOver(kind.fact)
      .map(async ({ derivedFact, support }) =>
        (await support.counts(grant, state)).flatMap((data) => derivedFact.spec.relationships(data, tenant)),
      ),
  );
  return [...kind.fact.spec.relationships(grant, tenant), ...derived.flat()];
}

/** The user whom a resource is about, such as the student of a `module_student`. */
function userOf(resource: string): string[] {
  const { type, id } = splitRef(resource);
  const user = type === 'person' ? id : policy.isPairType(type) ? splitPairId(id)?.[1] : undefined;
  return user === undefined ? [] : [ref('user', user)];
}

/** The grants that are pending, suspended or over, and that may have a bearing on a question. */
export async function findInactiveGrants(records: GrantRecords, question: Question): Promise<InactiveGrant[]> {
  const { tenant, facts } = records;
  if (facts.empty) return [];
  const holders = new Set([question.subject, ...userOf(question.resource)]);
  const candidates: Candidate[] = [];
  for (const holder of holders) {
    const present = await records.heldBy(holder);
    const isPresent = ({ kind, grant }: Candidate): boolean =>
      present.some((it) => it.kind === kind && it.held.same(it.grant, grant));
    const ended = (await endedByDate(records, holder)).filter((it) => !isPresent(it));
    candidates.push(...present.flatMap(notYetOrNotNow), ...ended);
    for (const { kind, grant } of holder === question.subject ? [...present, ...ended] : []) {
      const { resource } = kind.listingOf(grant, tenant);
      if (HOLDER.test(resource) && holders.size < MOST_HOLDERS) holders.add(resource);
    }
  }
  const state = new Draft(policy, facts, { tenant });
  return Promise.all(
    candidates.map(async (candidate) => ({
      ...candidate.kind.listingOf(candidate.grant, tenant),
      state: candidate.state,
      time: candidate.time,
      relationships: await relationshipsOf(candidate, state, tenant),
    })),
  );
}
