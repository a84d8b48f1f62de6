import { Injectable } from '@nestjs/common';
import type { Sql } from '#libs/infra/database';
import { type Revision, SpiceDb, SpiceDbRefusal, type Tuple, type TupleUpdate } from '#libs/infra/spicedb';
import { type Cursor, CURSOR_TYPE, cursorTuple } from '#libs/store/checkpoints';
import { admits, SchemaStore } from '#libs/store/schema';

/** Writes relationships and moves the tenant's cursor in one step, on condition that nobody else has moved it. */
@Injectable()
export class FencedWriter {
  constructor(
    private readonly spicedb: SpiceDb,
    private readonly schemas: SchemaStore,
  ) {}

  /** `from` is the cursor relationship that must still be there, or undefined if there must be none. */
  async write(
    sql: Sql,
    tenant: string,
    from: Tuple | undefined,
    updates: TupleUpdate[],
    to: Cursor,
  ): Promise<Revision> {
    const next = cursorTuple(tenant, to);
    const leave = from === undefined || from === next ? [] : [{ tuple: from, present: false }];
    const send = (sent: TupleUpdate[]): Promise<Revision> =>
      this.spicedb.write(
        [...sent, ...leave, { tuple: next, present: true }],
        from === undefined ? { absent: { type: CURSOR_TYPE, id: tenant } } : { present: from },
      );
    try {
      return await send(updates);
    } catch (error) {
      if (!(error instanceof SpiceDbRefusal) || error.isLostFence) throw error;
      // A log may mention relations that the schema has since dropped. No permission reads them and SpiceDB holds
      // none of them, so they are left out, and the revocations beside them get through.
      const model = await this.schemas.modelInForce(sql);
      const admitted = updates.filter(({ tuple }) => admits(model, tuple));
      if (admitted.length === updates.length) throw error;
      return send(admitted);
    }
  }
}
