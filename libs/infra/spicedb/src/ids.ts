import { isTenantId, PLATFORM_STREAM, ref, splitRef } from '#libs/shared/kernel';

// SpiceDB ids are at most 1,024 of [a-zA-Z0-9/_|=+-]. Ours become `<tenant>/<id>`, with every other byte
// written =XX. An id too long for that is `+` and base64url instead.

const LONGEST_ESCAPED = 900;
const PLAIN = /^[\w/|-]*$/;
const SHARED_TYPES = new Set(['platform', 'system_admin']);

// Ids hold no control characters, so two of them can stand in for a two-part id's escapes to keep it short.
const compact = (id: string): string => id.replaceAll('%25', '\u0001').replaceAll('%2F', '\u0002');
const expand = (id: string): string => id.replaceAll('\u0001', '%25').replaceAll('\u0002', '%2F');

function escape(id: string): string {
  const escaped = PLAIN.test(id)
    ? id
    : Buffer.from(id)
        .toString('latin1')
        .replace(/[^\w/|-]/g, (byte) => `=${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
  return escaped.length <= LONGEST_ESCAPED ? escaped : `+${Buffer.from(compact(id)).toString('base64url')}`;
}

function unescape(escaped: string): string {
  if (escaped.startsWith('+')) return expand(Buffer.from(escaped.slice(1), 'base64url').toString());
  if (PLAIN.test(escaped)) return escaped;
  const bytes = escaped.replace(/=([0-9A-F]{2})/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return Buffer.from(bytes, 'latin1').toString();
}

/** SpiceDB's `type:id` for a tenant's `type:id`. Another tenant's `tenant:` maps to an object that never exists. */
export function encodeRef(tenant: string, reference: string): string {
  const { type, id } = splitRef(reference);
  if (type === 'tenant' && id === tenant) return reference;
  return ref(type, SHARED_TYPES.has(type) ? escape(id) : `${tenant}/${escape(id)}`);
}

/** The inverse of `encodeRef`; undefined for an object that is not this tenant's to see. */
export function decodeRef(tenant: string, object: string): string | undefined {
  const { type, id } = splitRef(object);
  if (type === 'tenant') return id === tenant ? object : undefined;
  if (!SHARED_TYPES.has(type) && !id.startsWith(`${tenant}/`)) return undefined;
  const decoded = ref(type, unescape(SHARED_TYPES.has(type) ? id : id.slice(tenant.length + 1)));
  return encodeRef(tenant, decoded) === object ? decoded : undefined;
}

export interface TupleFilter {
  readonly type?: string;
  readonly id?: string;
  readonly idPrefix?: string;
  readonly relation?: string;
  /** Without an `id`, every subject of the type. With a `relation`, only sets such as `group:x#member`. */
  readonly subject?: { readonly type: string; readonly id?: string; readonly relation?: string };
}

/** The filters that together match every relationship of a tenant, its cursor aside. */
export function filtersOf(tenant: string): TupleFilter[] {
  if (tenant === PLATFORM_STREAM) return [{ type: 'platform' }];
  return [{ type: 'tenant', id: tenant }, { idPrefix: `${tenant}/` }];
}

/** The log that a relationship would belong to, going by its resource: the inverse of `filtersOf`, cursors included. */
export function ownerOf(tuple: string): string | undefined {
  const { type, id } = splitRef(tuple.slice(0, tuple.indexOf('#')));
  if (type === 'platform' || (type === 'projection' && id === PLATFORM_STREAM)) return PLATFORM_STREAM;
  const [name = '', rest] = id.split('/', 2);
  return (rest !== undefined || type === 'tenant' || type === 'projection') && isTenantId(name) ? name : undefined;
}
