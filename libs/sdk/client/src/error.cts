import type { status } from '@grpc/grpc-js';

/** Why a call has no answer. */
export class HallpassError extends Error {
  override readonly name = 'HallpassError';
  /** Set by `execute`. The batch may have been recorded all the same; sending it again with this key is safe. */
  idempotencyKey?: string;

  constructor(
    /** The name of a gRPC status, such as `NOT_FOUND`. */
    readonly code: Exclude<keyof typeof status, 'OK'>,
    message: string,
  ) {
    super(message);
  }
}

export const invalid = (message: string): HallpassError => new HallpassError('INVALID_ARGUMENT', message);
