export type ServerName = 'postgres' | 'kafka' | 'spicedb';

export interface InstallOptions<S extends ServerName = ServerName> {
  /** All three by default. SpiceDB brings Postgres with it. */
  servers?: readonly S[];
  /** Told when a slow install begins. Standard error by default. */
  log?: (message: string) => void;
}

export interface StackOptions<S extends ServerName = ServerName> extends InstallOptions<S> {
  /** Keeps data, ports and secrets here between runs. By default a temporary folder, which `stop()` removes. */
  dir?: string;
  /** Every server speaks only TLS, under a CA made for this run. Kafka also demands SASL: PLAIN or either SCRAM. */
  tls?: boolean;
}

/** PEM files. The certificate names `localhost` and `127.0.0.1`, so Hallpass's own listeners can use it too. */
export interface Certificates {
  readonly caFile: string;
  readonly certFile: string;
  readonly keyFile: string;
}

/** Keeps its port and data across restarts. Overlapping calls run in order. */
export interface Server {
  readonly name: string;
  readonly port: number;
  /** Undefined while the server is down. */
  readonly pid: number | undefined;
  readonly logFile: string;
  /** Resolves once it serves requests. Does nothing if it is running. */
  start(): Promise<void>;
  /** Stops it gracefully, or kills it after 20 s. Resolves once it is gone. */
  stop(): Promise<void>;
  /** SIGKILL. Resolves once it is gone. */
  kill(): Promise<void>;
  restart(): Promise<void>;
}

export interface PostgresServer extends Server {
  /** Creates the database unless it exists, and returns its URL. Its owner is not a superuser. */
  createDatabase(name: string): Promise<string>;
  /** Drops the database if it exists, ending its connections. */
  dropDatabase(name: string): Promise<void>;
  url(name: string): string;
}

export interface KafkaServer extends Server {
  /** `host:port` */
  readonly brokers: string;
  /** Connection properties for Kafka's tools: pass it as `--producer.config`, `--command-config` and the like. */
  readonly clientConfigFile: string;
  /**
   * Runs one of Kafka's command-line classes, such as `org.apache.kafka.tools.ConsoleProducer`, with exactly these
   * arguments. Rejects unless it exits with 0 within two minutes.
   */
  tool(className: string, args?: string[], stdin?: string | Uint8Array): Promise<{ stdout: string; stderr: string }>;
}

export interface SpiceDbServer extends Server {
  /** `host:port` */
  readonly endpoint: string;
  /** Its datastore, in the stack's Postgres. */
  readonly database: string;
  readonly token: string;
  /** Restarts it on a new, empty datastore: no schema and no relationships. */
  wipe(): Promise<void>;
}

export interface Stack<S extends ServerName = ServerName> {
  readonly dir: string;
  /** The `HALLPASS_*` settings for the servers that were started. Holds secrets. */
  readonly env: Readonly<Record<string, string>>;
  readonly postgres: [S] extends ['kafka'] ? undefined : PostgresServer;
  readonly kafka: 'kafka' extends S ? KafkaServer : undefined;
  readonly spicedb: 'spicedb' extends S ? SpiceDbServer : undefined;
  /** Set with `tls: true`. */
  readonly certificates: Certificates | undefined;
  /** Starts another SpiceDB, with its own empty database, port and token. It stops with the stack. */
  addSpiceDb(): Promise<SpiceDbServer>;
  stop(): Promise<void>;
}

/** Installs what is missing and starts the servers on free loopback ports. They never outlive this process. */
export function startStack<S extends ServerName = ServerName>(options?: StackOptions<S>): Promise<Stack<S>>;

/** Only installs, into `HALLPASS_STACK_CACHE`: by default `hallpass` in `XDG_CACHE_HOME` or `~/.cache`. */
export function installStack(options?: InstallOptions): Promise<void>;
