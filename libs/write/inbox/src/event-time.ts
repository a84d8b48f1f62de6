const RFC_3339 = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:\.(\d+))?(Z|[+-]\d\d:?\d\d)$/;
const NANOSECONDS_PER_MS = 1_000_000n;

export const nanosecondsOf = (milliseconds: number): bigint => BigInt(milliseconds) * NANOSECONDS_PER_MS;

export const formatNanoseconds = (time: bigint): string => {
  const date = new Date(Number(time / NANOSECONDS_PER_MS));
  return Number.isNaN(date.getTime()) ? 'a time out of range' : date.toISOString();
};

function parseTime(text: string): bigint | undefined {
  const [, day, clock, fraction = '', zone] = RFC_3339.exec(text.toUpperCase()) ?? [];
  const milliseconds = day ? Date.parse(`${day}T${clock}${zone}`) : NaN;
  if (Number.isNaN(milliseconds)) return undefined;
  return nanosecondsOf(milliseconds) + BigInt(fraction.slice(0, 9).padEnd(9, '0'));
}

/**
 * When an event happened, in nanoseconds since 1970: its CloudEvents `time` if that is RFC 3339 with a zone, else the
 * timestamp of its Kafka record. Undefined if the record has none either.
 */
export function timeOf(attribute: string, recordTimestamp: string | undefined): bigint | undefined {
  const fromRecord = /^\d+$/.test(recordTimestamp ?? '') ? nanosecondsOf(Number(recordTimestamp)) : undefined;
  return parseTime(attribute) ?? fromRecord;
}
