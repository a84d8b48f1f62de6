import { Injectable } from '@nestjs/common';
import { dropIndex } from '#libs/store/answer-index';
import { type Body, checkBackup, readBackup } from '#libs/admin/backup-format';
import { type KeyChange, recordKeyChange, restoreKey } from '#libs/admin/keys';
import { Checkpoints, type Cursor } from '#libs/store/checkpoints';
import type { Restored, RestoreRequest } from '#libs/infra/contract';
import { Database, lockNamed, readClock, type Sql } from '#libs/infra/database';
import { listHeads, type Origin, readHead, searchLog } from '#libs/store/event-log';
import { restoreLetter, RevocationImport } from '#libs/write/inbox';
import { located, PLATFORM_STREAM, ref } from '#libs/shared/kernel';
import type { Task } from '#libs/admin/operations';
import { Projector } from '#libs/projection/projector';
import { noteRestoreTime, SchemaStore } from '#libs/store/schema';
import { Scheduler } from '#libs/write/scheduler';
import { ErasuresSince } from './erasures-since.js';
import { LogImport } from './log-import.js';
import { restoreSchemas } from './schema-restore.js';
import { Uploads } from './uploads.js';

const ADMINS_KEPT =
  "the system admins here were kept, and the backup's were not restored, nor its trail of key and schema changes: this installation was already in use";
const HISTORY_LEFT =
  "the backup's earlier schemas were not restored, as this installation has a history of its own: --schema-then reaches back only to now";
const LETTERS_LEFT_OUT = 'some dead letters were not restored: they may name a user who has been erased since';

/** Records the changes of keys whose own events did not come with the backup. */
async function recordKeyChanges(sql: Sql, changes: readonly KeyChange[], origin: Origin): Promise<void> {
  const whole = { after: 0, upTo: (await readHead(sql, PLATFORM_STREAM))?.position ?? 0 };
  for (const change of changes) {
    const filter = { about: [ref('api_key', change.key.id)], types: [change.type] };
    const [recorded] = await searchLog(sql, PLATFORM_STREAM, filter, whole, 1);
    if (!recorded) await recordKeyChange(sql, change, origin);
  }
}

function addLetter(sql: Sql, letter: Body<'deadLetter'>, erasures: ErasuresSince): Promise<boolean> {
  const value = Buffer.from(letter.value, 'base64');
  return restoreLetter(sql, { ...letter, value }, (tenant) => erasures.admitsLetterOf(sql, tenant));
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

  async restore(request: RestoreRequest, task: Task, key: string): Promise<Restored> {
    const { restored, ends } = await this.store(request, task, { key, source: 'restore' }).finally(() =>
      this.uploads.discard(request.upload),
    );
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
    origin: Origin,
  ): Promise<{ restored: Restored; ends: Map<string, number> }> {
    const { uploads } = this;
    async function* parts(sql: Sql): AsyncGenerator<Uint8Array> {
      for await (const part of uploads.read(sql, upload)) {
        yield part;
        await task.pause();
      }
    }
    task.report('checking the backup');
    const erasures = new ErasuresSince();
    const { events: total } = await checkBackup(parts(this.database), (record) => erasures.note(record));

    return this.database.transaction(async (sql) => {
      await lockNamed(sql, 'restore');
      const unused = (await listHeads(sql)).every(({ tenant }) => tenant === PLATFORM_STREAM);
      const logs: LogImport[] = [];
      const versions: Body<'schema'>[] = [];
      const keyChanges: KeyChange[] = [];
      let revocations: RevocationImport | undefined;
      let [deadLetters, done] = [0, 0];
      for await (const { kind, body } of readBackup(parts(sql))) {
        if (kind === 'schema') versions.push(body);
        else if (kind === 'key') keyChanges.push(...(await restoreKey(sql, body)));
        else if (kind === 'deadLetter') deadLetters += Number(await addLetter(sql, body, erasures));
        else if (kind === 'receipt') await logs.at(-1)?.addReceipt(body);
        else if (kind === 'inboxRevocation') await revocations?.add(body);
        else if (kind === 'event') {
          await logs.at(-1)?.addEvent(body);
          task.report('storing the log', ++done, total);
        } else {
          await logs.at(-1)?.finish();
          await revocations?.flush();
          if (kind !== 'log') continue;
          const log = await LogImport.begin(sql, body, unused);
          logs.push(log);
          if (body.restoreTime) await noteRestoreTime(sql, body.tenant, new Date(body.restoreTime));
          // The log here then goes further than the backup's, so it has had every receipt and revocation.
          log.outdated = await erasures.outdate(sql, body.tenant);
          erasures.assertMayExtend(body.tenant, log.present, log.outdated);
          revocations = log.outdated ? undefined : new RevocationImport(sql, body.tenant);
        }
      }
      for (const { tenant, end } of logs) if (end) await this.checkpoints.demand(sql, tenant, end);
      await recordKeyChanges(sql, keyChanges, origin);
      const outcome = await restoreSchemas(sql, this.schemas, versions, { unused, keep: keepSchema, origin });
      const foreign = outcome.hasHistory ? [] : logs.filter(({ added }) => added > 0);
      for (const { tenant } of foreign) await noteRestoreTime(sql, tenant, await readClock(sql));
      for (const { tenant } of logs) await dropIndex(sql, tenant);
      await this.checkpoints.outdateAll(sql);
      const warnings = [
        ...(logs.some(({ skipped }) => skipped) ? [ADMINS_KEPT] : []),
        ...outcome.warnings,
        ...(foreign.length > 0 && versions.length > 1 ? [HISTORY_LEFT] : []),
        ...(erasures.lettersLeftOut ? [LETTERS_LEFT_OUT] : []),
      ];
      return {
        restored: {
          logs: logs.map(({ tenant, added }) => ({ tenant, events: added })),
          keys: keyChanges.filter(({ type }) => type === 'KeyCreated').length,
          deadLetters,
          schema: outcome.restored,
          warnings,
        },
        ends: new Map(logs.map(({ tenant, end }) => [tenant, end?.position ?? 0])),
      };
    });
  }
}
