import { Injectable } from '@nestjs/common';
import { Checkpoints, locate, type Location } from '#libs/store/checkpoints';
import { Database } from '#libs/infra/database';
import { headSubquery, pagesOfEvents, tuplesSubquery } from '#libs/store/event-log';
import { policy } from '#libs/policy/bundled';
import { filtersOf, ownerOf, type Revision, SpiceDb, type Tuple, updatesOf } from '#libs/infra/spicedb';
import type { Run } from '../runs.js';
import type { TableCopy } from '../tables/table-copy.js';
import type { Findings } from './findings.js';
import { unlessNoSchema, tuplesIn } from './reading.js';

/** How far SpiceDB has got in a tenant's log, compared with the checkpoint that readers were given. */
export interface ProjectionState {
  readonly location: Location;
  /** The position whose state SpiceDB should hold. */
  readonly position: number;
  /** SpiceDB has lost what it had: it was emptied, set back, or filled from another log. */
  readonly lost: boolean;
}

// `sightings` holds what the run read from SpiceDB. This is one statement, so that the expected rows and the head are
// of the same instant.
const COMPARE = `
  WITH differing AS (
    INSERT INTO findings SELECT $1, tuple, seen.tuple IS NULL
    FROM (SELECT tuple FROM sightings WHERE run = $1) seen
    FULL JOIN ${tuplesSubquery('$2')} wanted USING (tuple)
    WHERE seen.tuple IS NULL OR wanted.tuple IS NULL ON CONFLICT DO NOTHING RETURNING 1
  )
  SELECT ${headSubquery('$3')} AS position, (SELECT count(*) FROM differing) AS differing`;

/** Compares one tenant's relationships in SpiceDB with those that its log asks for. It changes neither. */
@Injectable()
export class RelationshipComparer {
  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
    private readonly checkpoints: Checkpoints,
  ) {}

  async projectionState(tenant: string): Promise<ProjectionState> {
    // The checkpoint is read first, so a cursor that is behind it has really gone back.
    const announced = (await this.checkpoints.read(this.database, tenant)).checkpoint?.position ?? 0;
    const location = (await unlessNoSchema(locate(this.database, this.spicedb, tenant))) ?? { kind: 'absent' };
    const held = location.kind === 'found' ? location.cursor.position : 0;
    return { location, position: Math.max(held, announced), lost: location.kind === 'foreign' || held < announced };
  }

  async holdsNothingOf(tenant: string): Promise<boolean> {
    const pages = this.tuplesOf(tenant);
    const { done } = await pages.next();
    await pages.return(undefined);
    return done === true;
  }

  /** Adds what differs to the findings, and returns the log position as of which they are right. */
  async compare(run: Run, findings: Findings, total: number, copy?: TableCopy): Promise<number> {
    const { database } = this;
    const { tenant } = run;
    const { location, position } = await this.projectionState(tenant);
    const found = location.kind === 'found' ? location : undefined;
    let seen = 0;
    for await (const tuples of this.tuplesOf(tenant, found?.revision)) {
      await database.query('INSERT INTO sightings SELECT $1, jsonb_array_elements_text($2::text::jsonb)', [
        run.id,
        JSON.stringify(tuples),
      ]);
      run.report('reading SpiceDB', (seen += tuples.length), Math.max(seen, total));
      await run.pause();
    }
    await copy?.catchUp();
    const [result] = await database.query<{ position: number | null; differing: number }>(COMPARE, [
      run.id,
      copy ? run.copy : tenant,
      tenant,
    ]);
    const asOf = copy?.position ?? result?.position ?? 0;
    if (!result?.differing) return asOf;

    // Lag is not drift: whatever a later event touches, the projector has yet to write or delete.
    if (found?.cursor.state === 'sweeping' && found.cursor.position === asOf) await findings.withdraw();
    for await (const events of pagesOfEvents(database, tenant, position, asOf)) {
      const touched = events.flatMap((event) => updatesOf(policy, tenant, event)).map(({ tuple }) => tuple);
      await findings.withdraw(events.some((event) => policy.endsTenant(event)) ? undefined : touched);
      await run.pause();
    }
    return asOf;
  }

  private async *tuplesOf(tenant: string, revision?: Revision): AsyncGenerator<Tuple[]> {
    for (const filter of filtersOf(tenant)) {
      for await (const tuples of tuplesIn(this.spicedb, filter, revision))
        yield tuples.filter((it) => ownerOf(it) === tenant);
    }
  }
}
