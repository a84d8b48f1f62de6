import { v1 } from '@authzed/authzed-node';
import { type CallOptions, connectivityState, credentials, Metadata } from '@grpc/grpc-js';
import type { Connection, UnaryCalls } from './connection.js';

export interface ServerAddress {
  readonly endpoint: string;
  readonly token: string;
  readonly tls: boolean;
  readonly ca?: Buffer;
}

const CHANNEL_OPTIONS = {
  // The default back-off grows to two minutes, long after the server has returned.
  'grpc.initial_reconnect_backoff_ms': 100,
  'grpc.max_reconnect_backoff_ms': 1000,
  'grpc.max_receive_message_length': 64 * 1024 * 1024,
  'grpc.enable_channelz': 0,
};

type UnaryMethod = (
  request: unknown,
  metadata: Metadata,
  options: CallOptions,
  done: (error: Error | null, response: never) => void,
) => void;

export class ServerConnection implements Connection {
  readonly embedded = false;
  readonly streams: v1.PermissionsServiceClient;
  // Sent as plain metadata: the client's own credentials leave the token out on some plaintext addresses.
  readonly metadata = new Metadata();
  private readonly schemas: v1.SchemaServiceClient;

  constructor({ endpoint, token, tls, ca }: ServerAddress) {
    const channel = tls ? credentials.createSsl(ca) : credentials.createInsecure();
    this.metadata.set('authorization', `Bearer ${token}`);
    this.streams = new v1.PermissionsServiceClient(endpoint, channel, CHANNEL_OPTIONS);
    this.schemas = new v1.SchemaServiceClient(endpoint, channel, CHANNEL_OPTIONS);
  }

  get connected(): boolean {
    return this.streams.getChannel().getConnectivityState(false) === connectivityState.READY;
  }

  unary<M extends keyof UnaryCalls>(
    method: M,
    request: UnaryCalls[M][0],
    timeoutMs: number,
  ): Promise<UnaryCalls[M][1]> {
    const client = (method.endsWith('Schema') ? this.schemas : this.streams) as unknown as Record<M, UnaryMethod>;
    return new Promise((resolve, reject) => {
      client[method](request, this.metadata, { deadline: Date.now() + timeoutMs }, (error, response) =>
        error ? reject(error) : resolve(response),
      );
    });
  }

  close(): Promise<void> {
    this.streams.close();
    this.schemas.close();
    return Promise.resolve();
  }
}
