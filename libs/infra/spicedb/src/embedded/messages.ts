import type { UnaryCalls } from '../connection.js';

export interface WorkerCall {
  readonly id: number;
  readonly method: keyof UnaryCalls | 'close';
  readonly request?: unknown;
  /** A call that is still queued at this time is dropped: its caller has given up. */
  readonly deadline: number;
}

export interface WorkerReply {
  readonly id: number;
  readonly response?: unknown;
  readonly error?: string;
}
