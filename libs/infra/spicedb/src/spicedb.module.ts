import { Module, type OnApplicationShutdown } from '@nestjs/common';
import { isLoopback, readSettingFile, Settings } from '#libs/shared/settings';
import { EmbeddedConnection } from './embedded/embedded-connection.js';
import { ServerConnection } from './server-connection.js';
import { SpiceDb } from './spicedb.js';

/** The server that the settings name, or else a new embedded SpiceDB. */
export async function connectSpiceDb(settings: Settings): Promise<SpiceDb> {
  const { spicedbEndpoint: endpoint, spicedbToken: token = '' } = settings;
  if (!endpoint) return new SpiceDb(await EmbeddedConnection.start());
  const ca = readSettingFile(settings, 'spicedbCaFile');
  const tls = settings.spicedbTls ?? (ca !== undefined || !isLoopback(endpoint.replace(/:\d+$/, '')));
  return new SpiceDb(new ServerConnection({ endpoint, token, tls, ca }));
}

@Module({
  providers: [{ provide: SpiceDb, inject: [Settings], useFactory: connectSpiceDb }],
  exports: [SpiceDb],
})
export class SpiceDbModule implements OnApplicationShutdown {
  constructor(private readonly spicedb: SpiceDb) {}

  onApplicationShutdown(): Promise<void> {
    return this.spicedb.close();
  }
}
