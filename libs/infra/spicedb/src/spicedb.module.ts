import { Module, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { whileUnavailable } from '#libs/shared/kernel';
import { Log, STARTUP_PATIENCE_MS } from '#libs/shared/runtime';
import { isLoopback, readSettingFile, Settings } from '#libs/shared/settings';
import { CompactingConnection } from './embedded/compacting-connection.js';
import { requireVersion } from './requirements.js';
import { ServerConnection } from './server-connection.js';
import { SpiceDb } from './spicedb.js';

/** The server that the settings name, or else a new embedded SpiceDB. */
export async function connectSpiceDb(settings: Settings, log = new Log(settings)): Promise<SpiceDb> {
  const { spicedbEndpoint: endpoint, spicedbToken: token = '' } = settings;
  if (!endpoint) {
    const onError = (error: unknown): void => log.trouble('compacting the embedded SpiceDB failed', error);
    return new SpiceDb(await CompactingConnection.start({ onError }));
  }
  const ca = readSettingFile(settings, 'spicedbCaFile');
  const tls = settings.spicedbTls ?? (ca !== undefined || !isLoopback(endpoint.replace(/:\d+$/, '')));
  return new SpiceDb(new ServerConnection({ endpoint, token, tls, ca }));
}

@Module({
  providers: [{ provide: SpiceDb, inject: [Settings, Log], useFactory: connectSpiceDb }],
  exports: [SpiceDb],
})
export class SpiceDbModule implements OnModuleInit, OnApplicationShutdown {
  constructor(
    private readonly spicedb: SpiceDb,
    private readonly log: Log,
  ) {}

  async onModuleInit(): Promise<void> {
    await whileUnavailable(
      STARTUP_PATIENCE_MS,
      () => requireVersion(this.spicedb),
      (error) => this.log.trouble('waiting for SpiceDB', error),
    );
  }

  onApplicationShutdown(): Promise<void> {
    return this.spicedb.close();
  }
}
