import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { inMemory } from '../../../../test/properties/runs.js';
import { scratchFolder } from '../../../../test/support/server.mjs';
import { readBackupFile, writeBackupFile } from './file.js';
import { checkBackup } from './reader.js';
import type { Kind } from './records.js';
import { BackupWriter } from './writer.js';

const event = (position: number, endsBatch = true): [Kind, object] => [
  'event',
  {
    position,
    type: 'UserRegistered',
    version: 1,
    time: '2027-03-09T13:30:00.000Z',
    key: 'platform',
    batch: '0c8e0f0e-6a55-4a0b-9d53-2f6f1f1d7c11',
    endsBatch,
    data: { user: `名\u2028${position}`, active: true },
  },
];
const schema = (version: number): [Kind, object] => [
  'schema',
  { version, origin: 'bundled', bundledHash: '', time: '2027-03-09T13:30:00.000Z', text: '' },
];
const log = (tenant: string, head: number): [Kind, object] => ['log', { tenant, head }];

function textOf(...records: [Kind, object][]): string {
  const writer = new BackupWriter();
  return writer.header() + records.map(([kind, body]) => writer.lines(kind, [body])).join('') + writer.end();
}

const text = textOf(log('a', 2), event(1, false), event(2), log('b', 1), event(1));
const bytes = Buffer.from(text);
const check = (...chunks: (string | Buffer)[]) => checkBackup(Readable.from(chunks.map((it) => Buffer.from(it))));
const offsets = fc.nat(bytes.length - 1);
const options = inMemory(300);

test('a backup reads the same wherever it is cut into chunks', async () => {
  await fc.assert(
    fc.asyncProperty(offsets, async (at) => {
      expect(await check(bytes.subarray(0, at), bytes.subarray(at))).toMatchObject({ logs: 2, events: 3 });
    }),
    options,
  );
});

test('any changed bit, and any cut, is refused', async () => {
  await fc.assert(
    fc.asyncProperty(offsets, fc.nat(7), async (at, bit) => {
      const changed = Buffer.from(bytes);
      changed[at] ^= 1 << bit;
      await expect(check(changed)).rejects.toMatchObject({ name: 'HallpassError' });
      await expect(check(bytes.subarray(0, at))).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    }),
    options,
  );
});

test.each([
  ['a gap', textOf(log('a', 3), event(1), event(3)), 'event 3 is out of place'],
  ['a log short of its head', textOf(log('a', 2), event(1)), 'the log of "a" lacks event 2'],
  ['half a batch', textOf(log('a', 1), event(1, false)), 'the log of "a" lacks event 2'],
  ['a log twice', textOf(log('a', 1), event(1), log('a', 1), event(1)), 'the log of "a" is out of place'],
  ['a schema twice', textOf(schema(1), schema(1)), 'the schema of version 1 is out of place'],
  ['a name that no tenant can have', textOf(log('~a', 1), event(1)), 'has a wrong "tenant"'],
  ['a repeated key', text.replace('"head":2', '"head":1,"head":2'), 'line 2 has the key "head" twice'],
  ['two backups in one file', text + text, 'there is more after its end'],
  ['CRLF', text.replaceAll('\n', '\r\n'), 'line ends were changed to CRLF'],
  ['a byte-order mark', `\uFEFF${text}`, 'saved again in another encoding'],
  ['a later format', text.replace('"version":2', '"version":3,"new":1'), 'format version 3'],
  ['another file', '{"type":"RegisterUser"}\n', 'not a Hallpass backup'],
])('%s is refused by name', async (_, damaged, message) => {
  await expect(check(damaged)).rejects.toThrow(message);
});

test('an endless line is refused', async () => {
  const endless = function* () {
    yield bytes.subarray(0, 60);
    for (;;) yield Buffer.alloc(2 ** 20, 'x');
  };
  await expect(checkBackup(Readable.from(endless()))).rejects.toThrow('line 1 is over 16 MiB');
});

describe('the file', () => {
  let folder: string, file: string;
  beforeEach(async () => {
    folder = scratchFolder();
    file = join(folder, 'backup.jsonl.gz');
    await writeBackupFile(file, Readable.from([text]), false);
  });

  test('is private, and can be read zipped or not', async () => {
    expect(statSync(file).mode & 0o777).toBe(0o600);
    writeFileSync(file, gunzipSync(readFileSync(file)));
    expect(await checkBackup(readBackupFile(file))).toMatchObject({ events: 3 });
  });

  test('is replaced only on demand, and only by a whole backup', async () => {
    const before = readFileSync(file);
    const broken = async function* () {
      yield text.slice(0, 200);
      throw new Error('the server went away');
    };
    await expect(writeBackupFile(file, Readable.from([text]), false)).rejects.toThrow('add --force');
    await expect(writeBackupFile(file, broken(), true)).rejects.toThrow('the server went away');
    await expect(writeBackupFile(file, Readable.from([text.slice(0, -3)]), true)).rejects.toThrow('cut short');
    expect(readdirSync(folder)).toEqual(['backup.jsonl.gz']);
    expect(readFileSync(file)).toEqual(before);
  });

  test('is refused if its zip is cut short', async () => {
    writeFileSync(file, readFileSync(file).subarray(0, -5));
    await expect(checkBackup(readBackupFile(file))).rejects.toThrow('does not unzip');
  });

  test('is refused too if the cut is met while its reader is busy', async () => {
    const numbers = fc.sample(fc.nat(), { ...options, numRuns: 50_000 }).join();
    writeFileSync(file, gzipSync(numbers).subarray(0, -5));
    const readSlowly = async () => {
      const chunks = readBackupFile(file);
      while (!(await chunks.next()).done) await sleep(5);
    };
    await expect(readSlowly()).rejects.toThrow('does not unzip');
  });
});
