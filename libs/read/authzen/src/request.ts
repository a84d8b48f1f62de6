import { invalid, isRecord, quote, ref, suggest } from '#libs/shared/kernel';

/** An object of a request. Members that AuthZEN does not define are ignored, and null counts as left out. */
export type Members = Readonly<Record<string, unknown>>;

export interface Freshness {
  readonly atLeast: string;
  readonly consistency: string;
}

export function objectAt(path: string, value: unknown): Members {
  if (isRecord(value)) return value;
  throw invalid(value === undefined || value === null ? `${path} is missing` : `${path} must be a JSON object`);
}

export function textAt(path: string, value: unknown): string {
  if (typeof value === 'string') return value;
  throw invalid(value === undefined || value === null ? `${path} is missing` : `${path} ${quote(value)} must be text`);
}

function entityAt(name: string, value: unknown): Members {
  const entity = objectAt(name, value);
  objectAt(`${name}.properties`, entity.properties ?? {});
  return entity;
}

export function typeOf(request: Members, name: 'subject' | 'resource'): string {
  const type = textAt(`${name}.type`, entityAt(name, request[name]).type);
  // Joined with its id, it would name another entity.
  if (type.includes(':')) throw invalid(`${name}.type ${quote(type)} must not contain a colon`);
  return type;
}

export function referenceOf(request: Members, name: 'subject' | 'resource'): string {
  return ref(typeOf(request, name), textAt(`${name}.id`, entityAt(name, request[name]).id));
}

export function permissionOf(request: Members): string {
  return textAt('action.name', entityAt('action', request.action).name);
}

export function contextOf(request: Members): Members {
  return objectAt('context', request.context ?? {});
}

const FRESHNESS = ['atLeast', 'consistency'];

/** `context.hallpass` is ours, so a misspelling in it is refused: ignored, it could give an older answer. */
export function freshnessOf(request: Members): Freshness {
  const ours = objectAt('context.hallpass', contextOf(request).hallpass ?? {});
  const unknown = Object.keys(ours).find((name) => !FRESHNESS.includes(name));
  if (unknown !== undefined)
    throw invalid(`context.hallpass has the unknown member ${quote(unknown)}; ${suggest(unknown, FRESHNESS)}`);
  return {
    atLeast: textAt('context.hallpass.atLeast', ours.atLeast ?? ''),
    consistency: textAt('context.hallpass.consistency', ours.consistency ?? ''),
  };
}
