import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { IsBoolean, IsIn, IsOptional, Matches, ValidateBy, validateSync } from 'class-validator';
import { idProblem, invalid, messageOf, quote } from '#libs/shared/kernel';

export const ROLES = ['all', 'command', 'projector', 'check'] as const;
export type Role = (typeof ROLES)[number];

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
const SASL_MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;
const SHORTEST_PUBLIC_KEY = 16;

interface Kind {
  readonly validator: PropertyDecorator;
  readonly read?: (text: string) => unknown;
  /** Never repeated in a message. */
  readonly secret?: boolean;
}

const satisfying = (validate: (value: unknown) => boolean, message: string): PropertyDecorator =>
  ValidateBy({ name: 'setting', validator: { validate } }, { message });

const whole = (min: number, max: number): Kind => ({
  read: (text) => (/^\d+$/.test(text) ? Number(text) : text),
  validator: satisfying(
    (value) => typeof value === 'number' && value >= min && value <= max,
    `must be a whole number from ${min} to ${max}`,
  ),
});
const matching = (pattern: RegExp, message: string): Kind => ({ validator: Matches(pattern, { message }) });
const choice = (values: readonly string[]): Kind => ({
  read: (text) => text.toLowerCase(),
  validator: IsIn(values, { message: `must be one of ${values.join(', ')}` }),
});
const toggle: Kind = {
  read: (text) =>
    ({ true: true, '1': true, on: true, false: false, '0': false, off: false })[text.toLowerCase()] ?? text,
  validator: IsBoolean({ message: 'must be true or false' }),
};
const text = matching(/\S/, 'must not be blank');
const secret: Kind = { ...text, secret: true };
const token: Kind = { ...matching(/^[!-~]+$/, 'must be printable ASCII without spaces'), secret: true };
const httpUrl = matching(/^https?:\/\/[^\s/]+/, 'must be an http:// or https:// URL');
const port = whole(0, 65535);

export interface SettingInfo {
  readonly variable: string;
  readonly property: keyof Settings;
  readonly description: string;
  readonly kind: Kind;
}

/** Every setting, in the order of the reference. */
export const SETTINGS: SettingInfo[] = [];

function Setting(variable: string, kind: Kind, description: string): PropertyDecorator {
  return (prototype, property) => {
    SETTINGS.push({ variable: `HALLPASS_${variable}`, property: property as keyof Settings, description, kind });
    IsOptional()(prototype, property);
    kind.validator(prototype, property);
  };
}

export class Settings {
  role: Role = 'all';

  @Setting('HOST', matching(/^[\w.:-]+$/, 'must be a host name or an IP address'), 'The address to listen on.')
  host: string = '127.0.0.1';

  @Setting('HTTP_PORT', port, 'The HTTP port; 0 takes a free one.')
  httpPort: number = 8080;

  @Setting('GRPC_PORT', port, 'The gRPC port; 0 takes a free one.')
  grpcPort: number = 50070;

  @Setting(
    'GRPC_CONNECTION_SECONDS',
    whole(0, 86_400),
    'Asks gRPC callers to reconnect after this long, so that they find new copies; 0 never does. Unset: 45 in the `check` role, else 0.',
  )
  grpcConnectionSeconds?: number;

  @Setting(
    'PUBLIC_URL',
    matching(/^https?:\/\/[^\s/?#@]+\/?$/, 'must be an http:// or https:// URL without a path'),
    "This server as callers reach it through a proxy, for AuthZEN's discovery. Unset: taken from each request.",
  )
  publicUrl?: string;

  @Setting('API_KEY', token, 'A platform-wide `admin` key. Unset: made at first start and kept in the data folder.')
  apiKey?: string;

  @Setting(
    'SYSTEM_ADMIN',
    { validator: satisfying((value) => !idProblem(value), 'must be an id of 1 to 255 bytes') },
    'The first system admin, appointed when the log is empty.',
  )
  systemAdmin: string = 'root';

  @Setting('DATA_DIR', text, 'The data folder. One process uses it at a time.')
  dataDir: string = '.hallpass';

  @Setting('LOG_LEVEL', choice(LOG_LEVELS), 'Logs are JSON lines on standard error.')
  logLevel: (typeof LOG_LEVELS)[number] = 'info';

  @Setting('MAX_IN_FLIGHT', whole(1, 1_000_000), 'Requests served at once; more are RESOURCE_EXHAUSTED.')
  maxInFlight: number = 2000;

  @Setting(
    'CACHE_SIZE',
    whole(0, 50_000_000),
    'Decisions that a check service keeps in memory; 0 sends every check to SpiceDB, and turns the index off too.',
  )
  cacheSize: number = 200_000;

  @Setting('INDEX', toggle, "Whether this process reads and keeps up the index of SpiceDB's answers in Postgres.")
  index: boolean = true;

  @Setting('TLS_CERT_FILE', text, 'A PEM certificate. With its key, both listeners speak only TLS.')
  tlsCertFile?: string;

  @Setting('TLS_KEY_FILE', text, "The certificate's PEM key.")
  tlsKeyFile?: string;

  @Setting(
    'DATABASE_URL',
    { ...matching(/^postgres(ql)?:\/\//, 'must be a postgres:// URL'), secret: true },
    'A Postgres server; `?sslmode=verify-full` turns TLS on. Unset: PGlite in the data folder.',
  )
  databaseUrl?: string;

  @Setting('DATABASE_CA_FILE', text, 'The authority that signed the Postgres certificate. Turns TLS on.')
  databaseCaFile?: string;

  @Setting(
    'SPICEDB_ENDPOINT',
    matching(/^[^\s/]+:\d+$/, 'must be host:port'),
    'A SpiceDB server. Unset: embedded, filled from the log at start.',
  )
  spicedbEndpoint?: string;

  @Setting('SPICEDB_TOKEN', token, "The SpiceDB server's preshared key.")
  spicedbToken?: string;

  @Setting('SPICEDB_TLS', toggle, 'Unset: on, except toward a loopback address with no authority given.')
  spicedbTls?: boolean;

  @Setting('SPICEDB_CA_FILE', text, 'The authority that signed the SpiceDB certificate.')
  spicedbCaFile?: string;

  @Setting(
    'KAFKA_BROKERS',
    matching(/^[^\s/,]+:\d+(\s*,\s*[^\s/,]+:\d+)*$/, 'must be host:port, several separated by commas'),
    'Kafka brokers. Unset: the projector follows the log directly.',
  )
  kafkaBrokers?: string;

  @Setting(
    'KAFKA_PREFIX',
    matching(/^[\w.-]{1,200}$/, 'must be letters, digits, ".", "_" and "-"'),
    'What the names of topics and consumer groups start with.',
  )
  kafkaPrefix: string = 'hallpass';

  @Setting('KAFKA_TLS', toggle, 'Unset: on if an authority is given.')
  kafkaTls?: boolean;

  @Setting('KAFKA_CA_FILE', text, 'The authority that signed the Kafka certificates.')
  kafkaCaFile?: string;

  @Setting('KAFKA_SASL_MECHANISM', choice(SASL_MECHANISMS), 'One of `plain`, `scram-sha-256`, `scram-sha-512`.')
  kafkaSaslMechanism?: (typeof SASL_MECHANISMS)[number];

  @Setting('KAFKA_SASL_USERNAME', text, 'The SASL user.')
  kafkaSaslUsername?: string;

  @Setting('KAFKA_SASL_PASSWORD', secret, "The SASL user's password.")
  kafkaSaslPassword?: string;

  @Setting(
    'OTLP_ENDPOINT',
    { ...httpUrl, secret: true },
    'An OpenTelemetry collector that takes OTLP over HTTP, such as `http://collector:4318`. Unset: no traces.',
  )
  otlpEndpoint?: string;

  @Setting('URL', httpUrl, 'The server that the command line talks to. Unset: the local one.')
  url?: string;

  @Setting('TENANT', text, 'The tenant that the command line means when `--tenant` is left out.')
  tenant?: string;
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|::1|\[::1\])$/.test(host);
}

function variableOf(property: keyof Settings): string {
  return SETTINGS.find((setting) => setting.property === property)?.variable ?? property;
}

/** Reads a file that a setting names. */
export function readSettingFile(settings: Settings, property: keyof Settings & `${string}File`): Buffer | undefined {
  const path = settings[property];
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (error) {
    throw invalid(`${variableOf(property)} ${quote(path)} cannot be read: ${messageOf(error)}`);
  }
}

/** Reads and validates the environment, naming every bad value at once. An empty variable counts as unset. */
export function loadSettings(env: Readonly<Record<string, string | undefined>>): Settings {
  const settings = new Settings();
  for (const { variable, property, kind } of SETTINGS) {
    const value = env[variable]?.trim();
    if (value) Object.assign(settings, { [property]: kind.read?.(value) ?? value });
  }
  const errors = validateSync(settings);
  const problems = SETTINGS.flatMap(({ variable, property, kind }) => {
    const rules = Object.values(errors.find((error) => error.property === property)?.constraints ?? {});
    return rules.map((rule) => `${variable}${kind.secret ? '' : ` ${quote(env[variable])}`} ${rule}`);
  });
  if (problems.length > 0) throw invalid(problems.join('\n'));
  settings.dataDir = resolve(settings.dataDir);
  return settings;
}

const NEEDS: [keyof Settings, keyof Settings][] = [
  ['tlsCertFile', 'tlsKeyFile'],
  ['tlsKeyFile', 'tlsCertFile'],
  ['spicedbEndpoint', 'spicedbToken'],
  ['databaseCaFile', 'databaseUrl'],
  ['kafkaSaslMechanism', 'kafkaSaslUsername'],
  ['kafkaSaslMechanism', 'kafkaSaslPassword'],
  ['kafkaSaslUsername', 'kafkaSaslMechanism'],
];

/** The settings of a server in one role: also checks that they fit together. */
export function loadServerSettings(env: Readonly<Record<string, string | undefined>>, role: Role = 'all'): Settings {
  const settings = Object.assign(loadSettings(env), { role });
  const problems = NEEDS.filter(([set, needed]) => settings[set] !== undefined && settings[needed] === undefined).map(
    ([set, needed]) => `${variableOf(set)} is set, so set ${variableOf(needed)} too`,
  );
  if (role !== 'all' && !(settings.databaseUrl && settings.spicedbEndpoint)) {
    problems.push(`the ${role} role shares its state, so set HALLPASS_DATABASE_URL and HALLPASS_SPICEDB_ENDPOINT`);
  }
  if (settings.apiKey && settings.apiKey.length < SHORTEST_PUBLIC_KEY && !isLoopback(settings.host)) {
    problems.push(`HALLPASS_API_KEY needs ${SHORTEST_PUBLIC_KEY} characters or more when listening beyond loopback`);
  }
  if (problems.length > 0) throw invalid(problems.join('\n'));
  return settings;
}
