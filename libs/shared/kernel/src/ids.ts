import { invalid, quote } from './errors.js';

export const MAX_ID_BYTES = 255;

/** The log of system admins. No tenant can have this name. */
export const PLATFORM_STREAM = '_platform';
export const PLATFORM = 'platform:main';

const TENANT_ID = /^[a-z0-9][a-z0-9_-]{0,62}$/;
const PRINTABLE_ASCII_ID = /^[ -~]{1,255}$/;
const ESCAPED_PART = /^(?:[^%]|%25|%2F)+$/;

/** Why a value is not an id, or undefined if it is one. */
export function idProblem(value: unknown): string | undefined {
  if (typeof value !== 'string') return 'must be text';
  if (PRINTABLE_ASCII_ID.test(value)) return undefined;
  if (value === '') return 'must not be empty';
  // NFC shortens text at most fourfold, so anything longer is refused without normalizing it.
  if (value.length > 4 * MAX_ID_BYTES || Buffer.byteLength(value.normalize('NFC')) > MAX_ID_BYTES) {
    return `must be at most ${MAX_ID_BYTES} bytes of UTF-8`;
  }
  if (/\p{Cc}/u.test(value)) return 'must not contain control characters';
  if (/\p{Cs}/u.test(value)) return 'must not contain lone surrogates';
  return undefined;
}

/** Validates an id and returns the form in which ids are compared. */
export function parseId(field: string, value: string): string {
  const problem = idProblem(value);
  if (problem) throw invalid(`${field} ${quote(value)} ${problem}`);
  return value.normalize('NFC');
}

export function isTenantId(value: string): boolean {
  return TENANT_ID.test(value);
}

export function parseTenant(value: string): string {
  if (isTenantId(value)) return value;
  if (value === '') throw invalid('tenant is missing: name the tenant that this request is about');
  throw invalid(`tenant ${quote(value)} must be 1 to 63 of a-z, 0-9, "_" and "-", starting with a letter or digit`);
}

/** A reference: `type:id`. */
export function ref(type: string, id: string): string {
  return `${type}:${id}`;
}

/** Splits a reference at its first colon. Without a colon the type is empty. */
export function splitRef(reference: string): { type: string; id: string } {
  const colon = reference.indexOf(':');
  return { type: colon < 0 ? '' : reference.slice(0, colon), id: reference.slice(colon + 1) };
}

/** The id of something named by two ids, such as one student in one module. */
export function pairId(first: string, second: string): string {
  return [first, second].map((part) => part.replaceAll('%', '%25').replaceAll('/', '%2F')).join('/');
}

/** The inverse of `pairId`; undefined for text that is not a well-formed pair. */
export function splitPairId(value: string): [string, string] | undefined {
  const parts = value.length > 24 * MAX_ID_BYTES ? [] : value.split('/');
  if (parts.length !== 2 || !parts.every((part) => ESCAPED_PART.test(part))) return undefined;
  return parts.map((part) => part.replace(/%25|%2F/g, (escape) => (escape === '%25' ? '%' : '/'))) as [string, string];
}

/** Like `parseId` for a two-part id, where the limit and the normalization hold for each part. */
export function parsePairId(field: string, value: string): string {
  const parts = splitPairId(value);
  // Text that is not a well-formed pair is still an id; it just names nothing.
  return parts ? pairId(parseId(field, parts[0]), parseId(field, parts[1])) : parseId(field, value);
}
