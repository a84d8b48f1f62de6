import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '#libs/infra/database';
import { isImportMarker } from '#libs/store/checkpoints';
import { deleteEmptyHeads, lockHead, thoseWithLogs } from '#libs/store/event-log';
import { SchemaModel } from '#libs/store/schema';
import { ownerOf, SpiceDb, type Tuple } from '#libs/infra/spicedb';
import type { Run } from '../runs.js';
import type { Findings } from './findings.js';
import { tuplesIn, unlessNoSchema } from './reading.js';

const ownersOf = (tuples: readonly Tuple[]): string[] => [...new Set(tuples.flatMap((it) => ownerOf(it) ?? []))].sort();

async function withoutLog(sql: Sql, tuples: readonly Tuple[]): Promise<Tuple[]> {
  const logs = new Set<string | undefined>(await thoseWithLogs(sql, ownersOf(tuples)));
  return tuples.filter((tuple) => !logs.has(ownerOf(tuple)) && !isImportMarker(tuple));
}

/** Relationships that belong to no log. They are not harmless: a tenant created under their name would inherit them. */
@Injectable()
export class UnownedRelationships {
  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
  ) {}

  async find(run: Run, findings: Findings): Promise<void> {
    // SpiceDB's own schema names every type that it can hold, whoever wrote that schema.
    const schema = await unlessNoSchema(this.spicedb.readSchema());
    let seen = 0;
    for (const type of schema ? new SchemaModel(schema).definitions.keys() : []) {
      for await (const tuples of tuplesIn(this.spicedb, { type })) {
        await findings.addForeign(await withoutLog(this.database, tuples));
        run.report('looking for relationships of no tenant', (seen += tuples.length));
        await run.pause();
      }
    }
  }

  /** Deletes them from SpiceDB. It locks the heads of the names in their ids, so that no such tenant is created meanwhile. */
  async remove(findings: Findings): Promise<void> {
    for await (const page of findings.pages()) {
      const tuples = page.map(({ tuple }) => tuple);
      const owners = ownersOf(tuples);
      await this.database.transaction(async (sql) => {
        for (const owner of owners) await lockHead(sql, owner);
        const deletions = (await withoutLog(sql, tuples)).map((tuple) => ({ tuple, present: false }));
        if (deletions.length > 0) await this.spicedb.write(deletions);
        await deleteEmptyHeads(sql, owners);
      });
    }
  }
}
