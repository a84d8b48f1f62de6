import type { ServerOptions } from '@grpc/grpc-js';
import type { Settings } from '#libs/shared/settings';

/** Between two of our client's keepalive pings, which come every 30 s. */
const CHECK_ROLE_SECONDS = 45;

/**
 * Callers look for new copies of a service only when they reconnect, so the server asks them to. No grace period is
 * set: calls that are running go on for as long as they take.
 *
 * A grpc-js caller that sends keepalive pings drops its own calls at the first ping after that request, though. So
 * by default only the check role asks, as it serves no long streams.
 */
export function ageing({ role, grpcConnectionSeconds }: Settings): ServerOptions {
  const seconds = grpcConnectionSeconds ?? (role === 'check' ? CHECK_ROLE_SECONDS : 0);
  return seconds > 0 ? { 'grpc.max_connection_age_ms': seconds * 1000 } : {};
}
