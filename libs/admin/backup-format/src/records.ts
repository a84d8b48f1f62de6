import { isRecord, isTenantId, PLATFORM_STREAM } from '#libs/shared/kernel';

export const FORMAT = 'hallpass-backup';
export const FORMAT_VERSION = 2;

type Test<T> = (value: unknown) => value is T;

const text: Test<string> = (value): value is string => typeof value === 'string' && !value.includes('\0');
const count: Test<number> = (value): value is number => Number.isSafeInteger(value) && Number(value) >= 0;
const flag: Test<boolean> = (value) => typeof value === 'boolean';
const matching =
  (pattern: RegExp): Test<string> =>
  (value): value is string =>
    text(value) && pattern.test(value);
const time: Test<string> = (value): value is string =>
  text(value) && !Number.isNaN(Date.parse(value)) && new Date(value).toISOString() === value;
const logName: Test<string> = (value): value is string =>
  text(value) && (value === PLATFORM_STREAM || isTenantId(value));
const origin = (value: unknown): value is 'bundled' | 'extended' | 'applied' =>
  value === 'bundled' || value === 'extended' || value === 'applied';
const headers: Test<Record<string, string>> = (value): value is Record<string, string> =>
  isRecord(value) && Object.values(value).every((it) => typeof it === 'string');
const listOf =
  <T>(item: Test<T>): Test<T[]> =>
  (value): value is T[] =>
    Array.isArray(value) && value.every(item);
const optional =
  <T>(test: Test<T>): Test<T | undefined> =>
  (value): value is T | undefined =>
    value === undefined || test(value);

/** Each line of a backup is an object with one of these names as its only key. */
export const SHAPES = {
  header: { format: text, version: count, release: text, time, tenant: optional(logName) },
  /** `text` is what SpiceDB held, and `source` the author's file if that differs. Version 1 has no `source`, `edition` or `key`. */
  schema: {
    version: count,
    origin,
    bundledHash: text,
    edition: optional(count),
    time,
    text,
    source: optional(text),
    key: optional(text),
  },
  key: {
    id: text,
    name: text,
    hash: text,
    scopes: listOf(text),
    tenant: optional(logName),
    createTime: time,
    revokeTime: optional(time),
    expireTime: optional(time),
    lastUseTime: optional(time),
  },
  /** In the order of arrival. `value` is the message's, in base64. */
  deadLetter: {
    delivery: text,
    origin: text,
    headers,
    value: matching(/^[A-Za-z\d+/]*={0,2}$/),
    code: text,
    reason: text,
    receiveTime: time,
    supersededBy: optional(text),
  },
  /** Its events, receipts and inbox revocations follow it. Before `restoreTime` it was under other schemas than the backup's. */
  log: { tenant: logName, head: count, restoreTime: optional(time) },
  event: {
    position: count,
    type: text,
    version: count,
    time,
    actor: optional(text),
    key: text,
    source: optional(text),
    batch: matching(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/),
    endsBatch: flag,
    data: isRecord,
    previous: optional(isRecord),
    derived: optional(listOf(isRecord)),
  },
  receipt: { key: text, fingerprint: text, position: count, events: count, users: optional(listOf(text)) },
  /** `time` is in nanoseconds since 1970. */
  inboxRevocation: { fact: text, aspect: text, partition: count, time: matching(/^-?\d{1,30}$/), type: text },
  /** `sha256` is of every byte before this line. */
  end: { sha256: text },
};

export type Kind = keyof typeof SHAPES;
type Fields<Shape> = { readonly [Name in keyof Shape]: Shape[Name] extends Test<infer T> ? T : never };
export type Body<K extends Kind> = Fields<(typeof SHAPES)[K]>;
export type BackupRecord = { [K in Kind]: { readonly kind: K; readonly body: Body<K> } }[Kind];
