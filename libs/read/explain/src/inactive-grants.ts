import { readClock, type Sql } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import { Draft, type FactData, GrantKind, type Relationship, type State } from '#libs/policy/domain';
import type { Question } from '#libs/read/checks';
import { type FoundGrant, GrantFinder, stateName } from '#libs/read/grants';
import { ref, splitPairId, splitRef } from '#libs/shared/kernel';
import { type Head, readHead, searchLog } from '#libs/store/event-log';
import type { InactiveGrant } from './reasons/inactive-finder.js';

/** An end by date is looked for among this many of a holder's newest endings of claims. */
const ENDINGS_READ = 200;
/** The most groups, teams, units and curricula of one subject whose own grants are looked at. */
const MOST_HOLDERS = 50;
const HOLDER = /^(group|team|unit|curriculum):/;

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
async function endedByDate(sql: Sql, { tenant, position }: Head, holder: string): Promise<Candidate[]> {
  const range = { after: 0, upTo: position };
  const ends = await searchLog(sql, tenant, { about: [holder], types: ['ClaimEnded'] }, range, ENDINGS_READ, true);
  const oldest = ends.at(-1);
  if (!oldest) return [];
  const types = ['ClaimEnded', ...GrantKind.all().flatMap(({ fact }) => fact.spec.events.ended ?? [])];
  const since = { after: oldest.position - 1, upTo: position };
  const last = new Map<string, Candidate | undefined>();
  for (const { type, data } of await searchLog(
    sql,
    tenant,
    { about: [holder], types },
    since,
    2 * ENDINGS_READ,
    true,
  )) {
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
export async function findInactiveGrants(sql: Sql, tenant: string, question: Question): Promise<InactiveGrant[]> {
  const head = await readHead(sql, tenant);
  if (!head) return [];
  const finder = new GrantFinder(sql, head, (await readClock(sql)).toISOString());
  const holders = new Set([question.subject, ...userOf(question.resource)]);
  const candidates: Candidate[] = [];
  for (const holder of holders) {
    const present = await finder.heldBy(holder);
    const isPresent = ({ kind, grant }: Candidate): boolean =>
      present.some((it) => it.kind === kind && it.held.same(it.grant, grant));
    const ended = (await endedByDate(sql, head, holder)).filter((it) => !isPresent(it));
    candidates.push(...present.flatMap(notYetOrNotNow), ...ended);
    for (const { kind, grant } of holder === question.subject ? [...present, ...ended] : []) {
      const { resource } = kind.listingOf(grant, tenant);
      if (HOLDER.test(resource) && holders.size < MOST_HOLDERS) holders.add(resource);
    }
  }
  const state = new Draft(policy, finder.facts, { tenant });
  return Promise.all(
    candidates.map(async (candidate) => ({
      ...candidate.kind.listingOf(candidate.grant, tenant),
      state: candidate.state,
      time: candidate.time,
      relationships: await relationshipsOf(candidate, state, tenant),
    })),
  );
}
