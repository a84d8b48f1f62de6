import { createHash } from 'node:crypto';
import {
  type HallpassError,
  invalid,
  isRecord,
  JsonSyntaxError,
  messageOf,
  parseStrictJson,
  quote,
  refuseLaterVersion,
} from '#libs/shared/kernel';
import { type BackupRecord, type Body, FORMAT, FORMAT_VERSION, type Kind, SHAPES } from './records.js';

/** The longest line is a schema, which came in a request of at most 4 MiB. */
const LONGEST_LINE = 16 * 2 ** 20;
/** Leaves room for later versions in a 32-bit integer. */
const MAX_SCHEMA_VERSION = 2 ** 30;
const NEWLINE = 0x0a;
const OPENING = `{"header":{"format":"${FORMAT}","version":`;

export function damaged(how: string): HallpassError {
  return invalid(`the backup is damaged: ${how}; use another copy`);
}

function checkOpening(line: Buffer): void {
  const start = line.subarray(0, 200).toString();
  if (!start.startsWith(OPENING)) {
    // What an editor adds: a byte-order mark, or the zero bytes of UTF-16.
    if (start.replaceAll('\0', '').includes(FORMAT)) throw damaged('it was saved again in another encoding or layout');
    throw invalid('this is not a Hallpass backup; `hallpass backup` makes one');
  }
  refuseLaterVersion('the backup', parseInt(start.slice(OPENING.length), 10), FORMAT_VERSION);
}

/** With their line ends; the last may lack one. */
async function* linesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let pieces: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length;) {
      const end = chunk.indexOf(NEWLINE, start) + 1;
      const piece = chunk.subarray(start, end || chunk.length);
      pieces.push(piece);
      start += piece.length;
      length += piece.length;
      if (end === 0 && length <= LONGEST_LINE) continue;
      yield Buffer.concat(pieces);
      [pieces, length] = [[], 0];
    }
  }
  if (length > 0) yield Buffer.concat(pieces);
}

function parseLine(line: Buffer, number: number): BackupRecord {
  if (line.length > LONGEST_LINE) throw damaged(`line ${number} is over ${LONGEST_LINE / 2 ** 20} MiB`);
  if (line.at(-1) !== NEWLINE) throw damaged(`it is cut short in line ${number}`);
  if (line.at(-2) === 0x0d) throw damaged('its line ends were changed to CRLF');
  let json: unknown;
  try {
    json = parseStrictJson(line.toString(), `line ${number}`);
  } catch (error) {
    // A line that is no JSON at all is reported below.
    if (!(error instanceof JsonSyntaxError)) throw damaged(messageOf(error).replace(/; [^;]*$/, ''));
  }
  const [[kind, body] = [''], ...more] = isRecord(json) ? Object.entries(json) : [];
  if (!Object.hasOwn(SHAPES, kind) || !isRecord(body) || more.length > 0)
    throw damaged(`line ${number} is not a record`);
  const shape: Record<string, (value: unknown) => boolean> = SHAPES[kind as Kind];
  const wrong = Object.keys({ ...shape, ...body }).find(
    (name) => !Object.hasOwn(shape, name) || !shape[name]?.(body[name]),
  );
  if (wrong !== undefined) throw damaged(`the ${kind} in line ${number} has a wrong ${quote(wrong)}`);
  return { kind, body } as BackupRecord;
}

/** Holds the records to their order: schemas by version, logs sorted and each once, with every event up to the head and whole batches. */
class Order {
  private log?: Body<'log'>;
  private last?: Body<'event'>;
  private schemaVersion = 0;

  problemWith({ kind, body }: BackupRecord): string | undefined {
    const { log, last } = this;
    const due = (last?.position ?? 0) + 1;
    if (kind === 'event') {
      this.last = body;
      return log && body.position === due && due <= log.head ? undefined : `event ${body.position} is out of place`;
    }
    if (log && (due <= log.head || !last?.endsBatch)) return `the log of ${quote(log.tenant)} lacks event ${due}`;
    if (kind === 'log') {
      [this.log, this.last] = [body, undefined];
      return log && body.tenant <= log.tenant ? `the log of ${quote(body.tenant)} is out of place` : undefined;
    }
    if (kind === 'schema') {
      if (body.version <= this.schemaVersion || body.version > MAX_SCHEMA_VERSION)
        return `the schema of version ${body.version} is out of place`;
      this.schemaVersion = body.version;
    }
    if (kind === 'inboxRevocation') return log ? undefined : `the ${kind} is out of place`;
    const inPlace = kind === 'receipt' ? log && body.position <= log.head : kind === 'end' || !log;
    return inPlace ? undefined : `the ${kind} is out of place`;
  }
}

/**
 * The records of a backup's text. The checksum is at the end, so nothing that was yielded may be relied on until
 * this has returned.
 */
export async function* readBackup(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<BackupRecord> {
  const checksum = createHash('sha256');
  const order = new Order();
  let [number, ended] = [0, false];
  for await (const line of linesOf(chunks)) {
    if (ended) throw damaged(`there is more after its end in line ${number}`);
    if (++number === 1) checkOpening(line);
    const record = parseLine(line, number);
    const problem = order.problemWith(record);
    if (problem) throw damaged(`in line ${number}, ${problem}`);
    ended = record.kind === 'end';
    if (record.kind === 'end' && record.body.sha256 !== checksum.copy().digest('hex'))
      throw damaged('its checksum does not match');
    checksum.update(line);
    yield record;
  }
  if (number === 0) throw invalid('the backup is empty; `hallpass backup` makes one');
  if (!ended) throw damaged(`it is cut short after line ${number}`);
}

export interface BackupSummary {
  readonly time: string;
  readonly logs: number;
  readonly events: number;
  readonly keys: number;
  readonly deadLetters: number;
}

/** Reads a backup to its end, and so proves it whole. */
export async function checkBackup(
  chunks: AsyncIterable<Uint8Array>,
  onRecord?: (record: BackupRecord) => void,
): Promise<BackupSummary> {
  const summary = { time: '', logs: 0, events: 0, keys: 0, deadLetters: 0 };
  for await (const record of readBackup(chunks)) {
    onRecord?.(record);
    const { kind, body } = record;
    if (kind === 'header') summary.time = body.time;
    else if (kind === 'log' || kind === 'event' || kind === 'key' || kind === 'deadLetter') summary[`${kind}s`]++;
  }
  return summary;
}
