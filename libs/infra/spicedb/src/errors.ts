import { status } from '@grpc/grpc-js';
import { HallpassError, messageOf, unavailable } from '#libs/shared/kernel';

const TOO_DEEP = /max depth exceeded|exceeded the allowed maximum depth/;

/** SpiceDB answered, and the answer was no. */
export class SpiceDbRefusal extends Error {
  override readonly name = 'SpiceDbRefusal';

  constructor(
    readonly status: status,
    message: string,
  ) {
    super(message);
  }

  /** FAILED_PRECONDITION has several meanings, and only the text tells them apart. */
  get isLostFence(): boolean {
    return this.status === status.FAILED_PRECONDITION && this.message.includes('write precondition');
  }

  /** The data loops, or is nested past SpiceDB's depth limit. */
  get isTooDeep(): boolean {
    return TOO_DEEP.test(this.message);
  }

  get isMissingSchema(): boolean {
    return /object definition `\w+` not found|no schema has been defined/i.test(this.message);
  }
}

const PASSING = new Set([
  status.UNAVAILABLE,
  status.DEADLINE_EXCEEDED,
  status.CANCELLED,
  status.ABORTED,
  status.RESOURCE_EXHAUSTED,
  // A server that has lost its datastore answers with these two.
  status.UNKNOWN,
  status.INTERNAL,
]);

/** The embedded library gives its status only in the text: `rpc error: code = NotFound desc = …`. */
function parse(error: unknown): { code: status; details: string } {
  const { code, details } = error as { code?: unknown; details?: unknown };
  if (typeof code === 'number') return { code, details: typeof details === 'string' ? details : messageOf(error) };
  const [, name = '', text] = /^rpc error: code = (\w+) desc = (.*)$/s.exec(messageOf(error)) ?? [];
  const constant = name.replace(/\B[A-Z]/g, '_$&').toUpperCase() as keyof typeof status;
  return { code: status[constant] ?? status.UNKNOWN, details: text ?? messageOf(error) };
}

export function translate(error: unknown): Error {
  if (error instanceof HallpassError) return error;
  const { code, details } = parse(error);
  if (code === status.UNAUTHENTICATED || code === status.PERMISSION_DENIED) {
    return unavailable('SpiceDB refused HALLPASS_SPICEDB_TOKEN; set the key that its server was given');
  }
  // It comes as UNKNOWN, yet waiting cures nothing: the caller needs a revision of the datastore that is there now.
  if (details.includes('references a different datastore')) return new SpiceDbRefusal(status.OUT_OF_RANGE, details);
  // Some calls report too deep a nesting as RESOURCE_EXHAUSTED, which otherwise passes.
  if (PASSING.has(code) && !TOO_DEEP.test(details))
    return unavailable(`SpiceDB cannot be reached (${status[code]}); try again`, details);
  return new SpiceDbRefusal(code, details);
}
