import {
  type CallOptions,
  type ChannelCredentials,
  type ClientReadableStream,
  connectivityState,
  credentials,
  Metadata,
  status,
  type StatusObject,
} from '@grpc/grpc-js';
import type { Connection, OpenStream, UnaryCalls } from './connection.js';
import { encodeImportRequest, IMPORT_METHOD } from './import-request.js';
import { openChannel, type ServerChannel } from './server-channel.js';
import type { Tuple } from './tuples.js';

export interface ServerAddress {
  readonly endpoint: string;
  readonly token: string;
  readonly tls: boolean;
  readonly ca?: Buffer;
}

type UnaryMethod = (
  request: unknown,
  metadata: Metadata,
  options: CallOptions,
  done: (error: Error | null, response: never) => void,
) => void;

export class ServerConnection implements Connection {
  readonly embedded = false;
  // Sent as plain metadata: the client's own credentials leave the token out on some plaintext addresses.
  private readonly metadata = new Metadata();
  private channel: ServerChannel;
  private closed = false;

  constructor({ endpoint, token, tls, ca }: ServerAddress) {
    this.metadata.set('authorization', `Bearer ${token}`);
    this.channel = this.open(endpoint, tls ? credentials.createSsl(ca) : credentials.createInsecure());
  }

  get connected(): boolean {
    return this.channel.permissions.getChannel().getConnectivityState(false) === connectivityState.READY;
  }

  stream<T>(open: OpenStream<T>): ClientReadableStream<T> {
    return open(this.channel.permissions, this.metadata);
  }

  unary<M extends keyof UnaryCalls>(
    method: M,
    request: UnaryCalls[M][0],
    timeoutMs: number,
  ): Promise<UnaryCalls[M][1]> {
    const { schemas, permissions } = this.channel;
    const client = (method.endsWith('Schema') ? schemas : permissions) as unknown as Record<M, UnaryMethod>;
    return new Promise((resolve, reject) => {
      client[method](request, this.metadata, { deadline: Date.now() + timeoutMs }, (error, response) =>
        error ? reject(error) : resolve(response),
      );
    });
  }

  import(parts: readonly (readonly Tuple[])[], deadline: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const call = this.channel.permissions.makeClientStreamRequest(
        IMPORT_METHOD,
        encodeImportRequest,
        () => undefined,
        this.metadata,
        { deadline },
        (error) => (error ? reject(error) : resolve()),
      );
      call.on('error', reject);
      // The stream encodes a part only once the one before has gone out, so SpiceDB works meanwhile.
      for (const part of parts) call.write(part);
      call.end();
    });
  }

  /** The version comes as a trailer of any call that asks for it, even of one that finds no schema. */
  version(timeoutMs: number): Promise<string | undefined> {
    const metadata = this.metadata.clone();
    metadata.set('io.spicedb.requestversion', '1');
    return new Promise((resolve, reject) => {
      this.channel.schemas
        .readSchema({}, metadata, { deadline: Date.now() + timeoutMs }, (error) => {
          if (error && error.code !== status.NOT_FOUND) reject(error);
        })
        .on('status', (end: StatusObject) => resolve(end.metadata.get('io.spicedb.debug.version')[0]?.toString()));
    });
  }

  close(): Promise<void> {
    this.closed = true;
    this.channel.permissions.close();
    return Promise.resolve();
  }

  /** After a silence, new calls get new connections, which a dead peer does not accept. A slow call still finishes. */
  private open(endpoint: string, security: ChannelCredentials): ServerChannel {
    const channel = openChannel(endpoint, security, () => {
      if (this.closed || this.channel !== channel) return;
      this.channel = this.open(endpoint, security);
      this.channel.permissions.getChannel().getConnectivityState(true);
      channel.permissions.close();
    });
    return channel;
  }
}
