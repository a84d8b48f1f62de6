import { v1 } from '@authzed/authzed-node';
import { type ChannelCredentials, InterceptingCall, type Interceptor } from '@grpc/grpc-js';

/** Half of a call's deadline, and far more than connecting takes. */
const SILENCE_MS = 5000;

const OPTIONS = {
  // The default back-off grows to two minutes, long after the server has returned.
  'grpc.initial_reconnect_backoff_ms': 100,
  'grpc.max_reconnect_backoff_ms': 1000,
  'grpc.max_receive_message_length': 64 * 1024 * 1024,
  'grpc.enable_channelz': 0,
  'grpc.service_config': JSON.stringify({ loadBalancingConfig: [{ round_robin: {} }] }),
  'grpc.service_config_disable_resolution': 1,
  'grpc.dns_min_time_between_resolutions_ms': 5000,
  // From the shared pool, a new channel would get the connections of the one that it replaces.
  'grpc.use_local_subchannel_pool': 1,
};

export interface ServerChannel {
  readonly permissions: v1.PermissionsServiceClient;
  readonly schemas: v1.SchemaServiceClient;
}

/**
 * Connections to every address of an endpoint, used in turn. `onSilence` is told when a call has heard nothing for
 * a while, which is how a peer looks that died without closing its connection.
 *
 * That takes the place of gRPC's keepalive pings, which fail in two ways here. SpiceDB hangs up on a client that keeps
 * pinging a quiet connection more often than every five minutes. And it retires each connection after 30 s, whereupon
 * grpc-js cannot send its next ping and drops the healthy calls that are still running.
 */
export function openChannel(endpoint: string, credentials: ChannelCredentials, onSilence: () => void): ServerChannel {
  const watch: Interceptor = (options, nextCall) =>
    new InterceptingCall(nextCall(options), {
      start(metadata, _, next) {
        const timer = setTimeout(onSilence, SILENCE_MS).unref();
        const heard = <T>(value: T, pass: (value: T) => void): void => {
          clearTimeout(timer);
          pass(value);
        };
        next(metadata, { onReceiveMetadata: heard, onReceiveStatus: heard });
      },
    });
  const interceptors = [watch];
  const permissions = new v1.PermissionsServiceClient(endpoint, credentials, { ...OPTIONS, interceptors });
  const channelOverride = permissions.getChannel();
  return { permissions, schemas: new v1.SchemaServiceClient(endpoint, credentials, { channelOverride, interceptors }) };
}
