import { inspect } from 'node:util';

/** The gRPC status codes that Hallpass answers with, and the HTTP status of each. */
export const HTTP_STATUS = {
  INVALID_ARGUMENT: 400,
  UNAUTHENTICATED: 401,
  PERMISSION_DENIED: 403,
  NOT_FOUND: 404,
  ALREADY_EXISTS: 409,
  FAILED_PRECONDITION: 409,
  RESOURCE_EXHAUSTED: 429,
  INTERNAL: 500,
  UNAVAILABLE: 503,
} as const;

export type ErrorCode = keyof typeof HTTP_STATUS;

/** An error whose message is meant for the caller. Anything else thrown is a fault of ours. */
export class HallpassError extends Error {
  override readonly name: string = 'HallpassError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export const invalid = (message: string): HallpassError => new HallpassError('INVALID_ARGUMENT', message);
export const denied = (message: string): HallpassError => new HallpassError('PERMISSION_DENIED', message);
export const notFound = (message: string): HallpassError => new HallpassError('NOT_FOUND', message);
export const alreadyExists = (message: string): HallpassError => new HallpassError('ALREADY_EXISTS', message);
export const refused = (message: string): HallpassError => new HallpassError('FAILED_PRECONDITION', message);
export const exhausted = (message: string): HallpassError => new HallpassError('RESOURCE_EXHAUSTED', message);
export const unavailable = (message: string, cause?: unknown): HallpassError =>
  new HallpassError('UNAVAILABLE', message, { cause });

export function hasCode(error: unknown, code: ErrorCode): error is HallpassError {
  return error instanceof HallpassError && error.code === code;
}

/** Says where in the input a caller's error arose. Faults pass through unchanged. */
export function located(where: string, error: unknown): unknown {
  return error instanceof HallpassError ? new HallpassError(error.code, `${where}: ${error.message}`) : error;
}

export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | null | undefined)?.message;
  return typeof message === 'string' && message !== '' ? message : String(error);
}

const LONGEST_QUOTE = 80;

/** Quotes a caller's value for a message: short, on one line, with control characters escaped. */
export function quote(value: unknown): string {
  if (typeof value !== 'string') {
    return inspect(value, { depth: 0, maxArrayLength: 5, maxStringLength: 20, breakLength: Infinity }).slice(0, 160);
  }
  const shown = value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value;
  return JSON.stringify(shown).replace(/\p{Cc}/gu, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
