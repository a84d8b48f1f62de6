// The real Postgres, Kafka and SpiceDB on loopback, without Docker.
import { type InstallOptions, installServers, type ServerName } from './install.mjs';
import type { KafkaServer } from './kafka/server.mjs';
import type { PostgresServer } from './postgres/server.mjs';
import type { SpiceDbServer } from './spicedb/server.mjs';
import { NativeStack, type StackOptions } from './stack.mjs';

export type { Certificates } from './support/certificates.mjs';
export type { Server } from './support/server.mjs';
export type { KafkaServer, PostgresServer, SpiceDbServer };

/** A started stack, in which the servers that were asked for are known to be there. */
export type Stack<S extends ServerName = ServerName> = NativeStack & {
  readonly postgres: [S] extends ['kafka'] ? undefined : PostgresServer;
  readonly kafka: 'kafka' extends S ? KafkaServer : undefined;
  readonly spicedb: 'spicedb' extends S ? SpiceDbServer : undefined;
};

/** Installs what is missing and starts the servers on free loopback ports. They never outlive this process. */
export async function startStack<S extends ServerName = ServerName>(options?: StackOptions<S>): Promise<Stack<S>> {
  return (await NativeStack.start(options)) as Stack<S>;
}

/** Only installs, into `HALLPASS_STACK_CACHE`: by default `hallpass` in `XDG_CACHE_HOME` or `~/.cache`. */
export async function installStack(options?: InstallOptions): Promise<void> {
  await installServers(options);
}
