import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { SpiceDb, SpiceDbRefusal, type TupleUpdate } from '#libs/infra/spicedb';
import { chunks } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { type Cursor, importMarker, type ImportState } from '#libs/store/checkpoints';
import { type PlannedImport, UPDATES_PER_WRITE } from './plan.js';

/** An import must end this soon after its writer was last known to hold the fence. */
const IMPORT_MS = 20_000;

/** Makes a fenced write from the cursor that the one before it left. */
export type Write = (updates: TupleUpdate[], to: Cursor) => Promise<void>;

/**
 * Refills SpiceDB through its bulk import, which is faster than writes but takes no precondition. What fences it instead
 * is that an import fails as a whole if one of its relationships exists. Its writer first moves the cursor to a state that
 * names the import, and the import ends with a marker of that name. Anyone else who moves that cursor writes the marker
 * and leaves it there, so the import has then either happened already or never will.
 */
@Injectable()
export class Importer {
  constructor(
    private readonly spicedb: SpiceDb,
    private readonly log: Log,
  ) {}

  /** Moves the cursor from `from` to the plan's end, by plain writes if need be. False if SpiceDB gave no answer to the import. */
  async apply(from: Cursor, { created, others, to }: PlannedImport, write: Write): Promise<boolean> {
    const state: ImportState = `importing-${randomUUID()}`;
    const [importing, marker] = [{ ...from, state }, importMarker(state)];
    const deadline = Date.now() + IMPORT_MS;
    await write([], importing);
    let [left, answered] = [others, true];
    try {
      await this.spicedb.import([...created, marker], deadline);
    } catch (error) {
      // A refusal is routine: an earlier import got this far, or the log mentions a relation that the schema has dropped.
      answered = error instanceof SpiceDbRefusal;
      if (!answered) this.log.trouble('a bulk import failed, so the refill goes on with plain writes', error);
      left = [...created.map((tuple) => ({ tuple, present: true })), ...others];
    }
    // An import that got no answer may still be on its way, so its marker has to stay.
    const parts = [...chunks([...left, { tuple: marker, present: !answered }], UPDATES_PER_WRITE)];
    for (const [index, part] of parts.entries()) await write(part, index === parts.length - 1 ? to : importing);
    return answered;
  }
}
