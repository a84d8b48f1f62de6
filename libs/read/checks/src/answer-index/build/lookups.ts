import { decodeRef, SpiceDbRefusal } from '#libs/infra/spicedb';
import { hasCode } from '#libs/shared/kernel';
import type { PermissionName } from '#libs/store/answer-index';
import { findResources, MAX_MATCHES } from '../../lookups.js';
import type { Snapshot } from '../../snapshot.js';
import { definitionOf } from '../definitions.js';
import type { Target } from './forwarding.js';

/** A lookup that fails after this long has run into its deadline, and would again. */
const TOO_SLOW_MS = 25_000;
/** Only warnings that are the same for all users are indexed, so any user will do to ask about them. */
const ANY_USER = 'user:anyone';

/** Undefined if SpiceDB cannot give the result. Confirm the snapshot before believing that: a stale one is refused too. */
async function unlessRefused(lookup: () => Promise<string[] | undefined>): Promise<string[] | undefined> {
  const started = performance.now();
  try {
    return await lookup();
  } catch (error) {
    const lasting =
      error instanceof SpiceDbRefusal || hasCode(error, 'RESOURCE_EXHAUSTED') || hasCode(error, 'INTERNAL');
    if (lasting || performance.now() - started > TOO_SLOW_MS) return undefined;
    throw error;
  }
}

/** The users who hold a target, sorted. Undefined if they are too many, if the data loops, or if a wildcard holds it. */
export function lookUpHolders(
  snapshot: Snapshot,
  { object, name }: Target,
  signal?: AbortSignal,
): Promise<string[] | undefined> {
  const { spicedb, tenant, revision, loops } = snapshot;
  return unlessRefused(async () => {
    if (await loops.refusalOf(`${object}#${name}`)) return undefined;
    const users = new Set<string>();
    for await (const found of spicedb.lookupSubjects(object, name, 'user', revision, signal)) {
      const user = decodeRef(tenant, found);
      if (user === undefined || users.add(user).size > MAX_MATCHES) return undefined;
    }
    return [...users].sort();
  });
}

export function lookUpResources(
  snapshot: Snapshot,
  subject: string,
  { type, permission }: PermissionName,
  signal?: AbortSignal,
): Promise<string[] | undefined> {
  return unlessRefused(() => findResources(snapshot, subject, permission, type, signal));
}

/** For each resource, the warnings that an allowed check carries. Undefined for one that SpiceDB could not decide. */
export async function lookUpWarnings(
  snapshot: Snapshot,
  name: PermissionName,
  resources: readonly string[],
): Promise<(string[] | undefined)[]> {
  const possible = definitionOf(snapshot.model, name)?.warnings ?? [];
  const answers = await snapshot.holds(
    resources.flatMap((resource) => possible.map(({ permission }) => ({ subject: ANY_USER, permission, resource }))),
  );
  return resources.map((_, at) => {
    const own = answers.slice(at * possible.length, (at + 1) * possible.length);
    if (own.some((answer) => typeof answer !== 'boolean')) return undefined;
    return possible.filter((__, which) => own[which]).map(({ warning }) => warning);
  });
}
