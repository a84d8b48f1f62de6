import { installKafka, type KafkaInstall } from './kafka/install.mjs';
import { installPostgres } from './postgres/install.mjs';
import { installSpiceDb } from './spicedb/install.mjs';
import { settleAll } from './support/settle.mjs';

const SERVERS = ['postgres', 'kafka', 'spicedb'] as const;

export type ServerName = (typeof SERVERS)[number];

export interface InstallOptions<S extends ServerName = ServerName> {
  /** All three by default. SpiceDB brings Postgres with it. */
  servers?: readonly S[];
  /** Told when a slow install begins. Standard error by default. */
  log?: (message: string) => void;
}

/** Where each wanted server's programs are. */
export interface Programs {
  postgres?: string;
  kafka?: KafkaInstall;
  spicedb?: string;
}

/** Finds or installs the programs of the wanted servers. */
export async function installServers({
  servers,
  log = (message) => process.stderr.write(`${message}\n`),
}: InstallOptions = {}): Promise<Programs> {
  const wanted = new Set(servers ?? SERVERS);
  for (const name of wanted) {
    if (!SERVERS.includes(name)) throw new Error(`Unknown server "${name}". Choose from ${SERVERS.join(', ')}.`);
  }
  if (wanted.has('spicedb')) wanted.add('postgres');

  const postgres = wanted.has('postgres') ? installPostgres(log) : undefined;
  const kafka = wanted.has('kafka') ? installKafka(log) : undefined;
  const spicedb = wanted.has('spicedb') ? installSpiceDb(log) : undefined;
  await settleAll([postgres, kafka, spicedb]);
  return { postgres: await postgres, kafka: await kafka, spicedb: await spicedb };
}
