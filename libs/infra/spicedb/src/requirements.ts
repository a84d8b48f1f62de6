import { ref, refused, splitRef } from '#libs/shared/kernel';
import type { Log } from '#libs/shared/runtime';
import { engineOf } from './revisions.js';
import type { Check, SpiceDb } from './spicedb.js';
import { joinTuple } from './tuples.js';

/** Older releases compare ids on MySQL without regard to letter case, and their check cache can be poisoned. */
const OLDEST = { major: 1, minor: 54 };
const NEEDED = `SpiceDB ${OLDEST.major}.${OLDEST.minor} or later`;

/** Undefined if it is not told, or is no release's number: a build from source says `(devel)`, `v0.0.0-…` or a commit. */
async function releaseOf(spicedb: SpiceDb): Promise<{ name: string; major: number; minor: number } | undefined> {
  const [name, major, minor] = /^v?([1-9]\d*)\.(\d+)\.\d+/.exec((await spicedb.version()) ?? '') ?? [];
  return name ? { name, major: Number(major), minor: Number(minor) } : undefined;
}

/** Refuses a server that says it is too old. It writes nothing, so it can come first. */
export async function requireVersion(spicedb: SpiceDb): Promise<void> {
  const release = await releaseOf(spicedb);
  if (release?.major === OLDEST.major && release.minor < OLDEST.minor)
    throw refused(`HALLPASS_SPICEDB_ENDPOINT is SpiceDB ${release.name}, which can give wrong answers; run ${NEEDED}`);
}

/**
 * Warns of a server that Hallpass is not tested on, and refuses one that would give `Ada` what `ada` holds.
 * `unused` names a relationship that the schema allows and nothing reads, with a subject in lower case.
 */
export async function probeDatastore(spicedb: SpiceDb, log: Log, unused: Check): Promise<void> {
  if (spicedb.embedded) return;
  const tuple = joinTuple({ ...unused, relation: unused.permission, subjectRelation: '' });
  // This also clears up after a process that died while probing.
  const engine = engineOf(await spicedb.write([{ tuple, present: false }]));
  const release = await releaseOf(spicedb);
  if (release && engine === 'postgres') return;
  if (!release) log.warn(`SpiceDB does not tell its version; make sure that it is ${NEEDED}`);
  if (engine !== 'postgres') log.warn("SpiceDB's datastore seems not to be Postgres, the only tested one", { engine });

  const { type, id } = splitRef(unused.subject);
  const revision = await spicedb.write([{ tuple, present: true }]);
  const [confused] = await spicedb
    .check([{ ...unused, subject: ref(type, id.toUpperCase()) }], revision)
    .finally(() => spicedb.write([{ tuple, present: false }]));
  if (confused === true)
    throw refused(`SpiceDB's datastore ignores the letter case of ids; run ${NEEDED}, and its datastore migrations`);
  if (confused instanceof Error) throw refused(`SpiceDB refused a test of its datastore: ${confused.message}`);
}
