import { SASL_USERNAME } from './kafka/config.mjs';
import type { KafkaServer } from './kafka/server.mjs';
import type { PostgresServer } from './postgres/server.mjs';
import type { SpiceDbServer } from './spicedb/server.mjs';
import type { Certificates } from './support/certificates.mjs';

export const HALLPASS_DATABASE = 'hallpass';

interface Servers {
  postgres?: PostgresServer;
  kafka?: KafkaServer;
  spicedb?: SpiceDbServer;
  certificates?: Certificates;
}

/** The settings that point Hallpass at the servers of a stack. */
export function hallpassSettings(
  { postgres, kafka, spicedb, certificates }: Servers,
  kafkaPassword: string,
): Record<string, string> {
  const env: Record<string, string> = {};
  if (postgres) {
    env.HALLPASS_DATABASE_URL = postgres.url(HALLPASS_DATABASE);
    if (certificates) env.HALLPASS_DATABASE_CA_FILE = certificates.caFile;
  }
  if (spicedb) {
    env.HALLPASS_SPICEDB_ENDPOINT = spicedb.endpoint;
    env.HALLPASS_SPICEDB_TOKEN = spicedb.token;
    if (certificates) {
      env.HALLPASS_SPICEDB_TLS = 'true';
      env.HALLPASS_SPICEDB_CA_FILE = certificates.caFile;
    }
  }
  if (kafka) {
    env.HALLPASS_KAFKA_BROKERS = kafka.brokers;
    if (certificates) {
      env.HALLPASS_KAFKA_TLS = 'true';
      env.HALLPASS_KAFKA_CA_FILE = certificates.caFile;
      env.HALLPASS_KAFKA_SASL_MECHANISM = 'scram-sha-512';
      env.HALLPASS_KAFKA_SASL_USERNAME = SASL_USERNAME;
      env.HALLPASS_KAFKA_SASL_PASSWORD = kafkaPassword;
    }
  }
  return env;
}
