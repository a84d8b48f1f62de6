import { Injectable } from '@nestjs/common';
import { type Body, checkBackup, readBackup } from '#libs/admin/backup-format';
import { Checkpoints, type Cursor } from '#libs/store/checkpoints';
import type { Restored, RestoreRequest } from '#libs/infra/contract';
import { Database, lockNamed, type Sql, type Transaction } from '#libs/infra/database';
import { listHeads } from '#libs/store/event-log';
import { restoreLetter, RevocationImport } from '#libs/write/inbox';
import { located, PLATFORM_STREAM, refused } from '#libs/shared/kernel';
import type { Task } from '#libs/admin/operations';
import { Projector } from '#libs/projection/projector';
import { FIRST_EDITION, formatProblem, SchemaStore, sourceOf } from '#libs/store/schema';
import { Scheduler } from '#libs/write/scheduler';
import { LogImport } from './log-import.js';
import { Uploads } from './uploads.js';

const ADMINS_KEPT =
  "the system admins here were kept, and the backup's were not restored: this installation was already in use";
const SCHEMA_KEPT = 'the schema in force here was kept, and the backup was made under another: answers may differ';
const MISFIT = "the backup's extension does not fit this release, so it lies over the bundled schema of its time";

/** Returns whether the key is new here. A key that is revoked here or in the backup stays revoked. */
async function addKey(sql: Sql, key: Body<'key'>): Promise<boolean> {
  const { id, name, hash, scopes, tenant = null, createTime, revokeTime = null } = key;
  await sql.query('UPDATE api_keys SET revoked_at = coalesce(revoked_at, $2::text::timestamptz) WHERE hash = $1', [
    hash,
    revokeTime,
  ]);
  const added = await sql.query(
    `INSERT INTO api_keys (id, name, hash, scopes, tenant, created_at, revoked_at)
     VALUES ($1, $2, $3, $4, $5, $6::text::timestamptz, $7::text::timestamptz) ON CONFLICT DO NOTHING RETURNING id`,
    [id, name, hash, scopes, tenant, createTime, revokeTime],
  );
  return added.length > 0;
}

function addLetter(sql: Sql, letter: Body<'deadLetter'>): Promise<boolean> {
  return restoreLetter(sql, { ...letter, value: Buffer.from(letter.value, 'base64') });
}

/** Adds an uploaded backup to this installation in one transaction, and then fills SpiceDB. */
@Injectable()
export class Restorer {
  constructor(
    private readonly database: Database,
    private readonly uploads: Uploads,
    private readonly checkpoints: Checkpoints,
    private readonly schemas: SchemaStore,
    private readonly projector: Projector,
    private readonly scheduler: Scheduler,
  ) {}

  async restore(request: RestoreRequest, task: Task): Promise<Restored> {
    const { restored, ends } = await this.store(request, task).finally(() => this.uploads.discard(request.upload));
    try {
      const total = [...ends.values()].reduce((sum, position) => sum + position, 0);
      let done = 0;
      for (const [tenant, end] of ends) {
        const onProgress = ({ position }: Cursor): void =>
          task.report('writing the log to SpiceDB', done + Math.min(position, end), total);
        // Grants may have started or ended since the backup was made.
        const head = await this.scheduler.catchUp(tenant, task.signal);
        await this.projector.project(tenant, head, { verify: true, signal: task.signal, onProgress });
        done += end;
      }
    } catch (error) {
      throw located('the backup is stored, but not yet in SpiceDB, where the projector will put it', error);
    }
    return restored;
  }

  private async store(
    { upload, keepSchema }: RestoreRequest,
    task: Task,
  ): Promise<{ restored: Restored; ends: Map<string, number> }> {
    const { uploads } = this;
    async function* parts(sql: Sql): AsyncGenerator<Uint8Array> {
      for await (const part of uploads.read(sql, upload)) {
        yield part;
        await task.pause();
      }
    }
    task.report('checking the backup');
    const { events: total } = await checkBackup(parts(this.database));

    return this.database.transaction(async (sql) => {
      await lockNamed(sql, 'restore');
      const unused = (await listHeads(sql)).every(({ tenant }) => tenant === PLATFORM_STREAM);
      const logs: LogImport[] = [];
      let schema: Body<'schema'> | undefined;
      let revocations: RevocationImport | undefined;
      let [keys, deadLetters, done] = [0, 0, 0];
      for await (const { kind, body } of readBackup(parts(sql))) {
        if (kind === 'schema') schema = body;
        else if (kind === 'key') keys += Number(await addKey(sql, body));
        else if (kind === 'deadLetter') deadLetters += Number(await addLetter(sql, body));
        else if (kind === 'receipt') await logs.at(-1)?.addReceipt(body);
        else if (kind === 'inboxRevocation') await revocations?.add(body);
        else if (kind === 'event') {
          await logs.at(-1)?.addEvent(body);
          task.report('storing the log', ++done, total);
        } else {
          await logs.at(-1)?.flush();
          await revocations?.flush();
          if (kind !== 'log') continue;
          logs.push(await LogImport.begin(sql, body, unused));
          revocations = new RevocationImport(sql, body.tenant);
        }
      }
      for (const { tenant, end } of logs) if (end) await this.checkpoints.demand(sql, tenant, end);
      const outcome = schema && (await this.restoreSchema(sql, schema, unused, keepSchema));
      await this.checkpoints.outdateAll(sql);
      const warnings = [...(logs.some(({ skipped }) => skipped) ? [ADMINS_KEPT] : []), ...(outcome?.warnings ?? [])];
      return {
        restored: {
          logs: logs.map(({ tenant, added }) => ({ tenant, events: added })),
          keys,
          deadLetters,
          schema: outcome?.restored ?? false,
          warnings,
        },
        ends: new Map(logs.map(({ tenant, end }) => [tenant, end?.position ?? 0])),
      };
    });
  }

  /** The backup's schema may be stricter than the one here, so restoring its tenants under another needs `keep`. */
  private async restoreSchema(
    sql: Transaction,
    theirs: Body<'schema'>,
    unused: boolean,
    keep: boolean,
  ): Promise<{ restored: boolean; warnings: string[] }> {
    await lockNamed(sql, 'schema');
    const ours = await this.schemas.current(sql);
    const schema = { ...theirs, edition: theirs.edition ?? FIRST_EDITION };
    const [theyApplied, weApplied] = [theirs.origin !== 'bundled', ours !== undefined && ours.origin !== 'bundled'];
    const same = (ours && sourceOf(schema) === sourceOf(ours)) || (!theyApplied && !weApplied);
    if (same || keep || !theyApplied) {
      await this.schemas.takeOverData(sql, schema);
      return { restored: false, warnings: same ? [] : [SCHEMA_KEPT] };
    }
    if (!unused || weApplied) {
      throw refused(
        'the backup was made under an applied schema or extension, which would replace the one in use here, so nothing was restored; add --keep-schema to restore under this one',
      );
    }
    const misfits = await this.schemas.restore(sql, schema);
    return {
      restored: true,
      warnings: misfits.slice(0, 1).map((it) => `${MISFIT}: ${formatProblem('extension', it)}`),
    };
  }
}
