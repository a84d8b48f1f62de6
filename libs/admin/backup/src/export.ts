import { BackupWriter } from '#libs/admin/backup-format';
import { pagesOfKeys } from '#libs/admin/keys';
import { pagesOfRows, type Sql } from '#libs/infra/database';
import { type Head, listHeads, pagesOfReceipts, requireLog, wholeLog } from '#libs/store/event-log';
import { pagesOfSchemas, readRestoreTime } from '#libs/store/schema';
import { pagesOfRevocations } from '#libs/write/inbox';
import type { Run } from '#libs/admin/operations';

const EVENTS_PER_READ = 500;
/** A letter may take 350 KB as text, and a part has to fit a gRPC message. */
const LETTERS_PER_READ = 8;

const LETTERS = `SELECT id, delivery, origin, headers, value, code, reason, received_at AS "receiveTime",
  superseded_by AS "supersededBy" FROM dead_letters WHERE id > $1 AND $2 IN ('', tenant)`;

interface LetterRow {
  readonly id: number;
  readonly headers: string;
  readonly value: Uint8Array;
}

function letterOf(row: LetterRow): object {
  return { ...row, headers: JSON.parse(row.headers) as unknown, value: Buffer.from(row.value).toString('base64') };
}

/**
 * The text of a backup, in parts. The heads are read in one instant and no erasure rewrites a log during a run, so
 * this is consistent without holding a transaction open.
 */
export async function* exportBackup(sql: Sql, task: Run): AsyncGenerator<string> {
  const heads: Head[] = task.tenant ? [await requireLog(sql, task.tenant)] : await listHeads(sql);
  const total = heads.reduce((sum, { position }) => sum + position, 0);
  const writer = new BackupWriter();
  let done = 0;
  task.report('backing up', done, total);
  yield writer.header(task.tenant || undefined);
  for await (const rows of pagesOfSchemas(sql)) yield writer.lines('schema', rows);
  for await (const rows of pagesOfKeys(sql, task.tenant)) yield writer.lines('key', rows);
  for await (const rows of pagesOfRows<LetterRow>(sql, LETTERS, 'id', 0, [task.tenant], LETTERS_PER_READ))
    yield writer.lines('deadLetter', rows.map(letterOf));
  for (const { tenant, position: head } of heads) {
    yield writer.lines('log', [{ tenant, head, restoreTime: await readRestoreTime(sql, tenant) }]);
    for await (const events of wholeLog(sql, tenant, head, EVENTS_PER_READ)) {
      task.report('backing up', (done += events.length), total);
      yield writer.lines('event', events);
    }
    for await (const rows of pagesOfReceipts(sql, tenant, head)) yield writer.lines('receipt', rows);
    for await (const rows of pagesOfRevocations(sql, tenant)) yield writer.lines('inboxRevocation', rows);
  }
  // It fails if an erasure has stopped waiting for this run.
  await task.heartbeat(sql);
  yield writer.end();
}
