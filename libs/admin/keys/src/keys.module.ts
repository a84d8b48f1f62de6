import { Global, Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/infra/database';
import { Authenticator } from '#libs/infra/transport';
import { KeyStore } from './key-store.js';
import { KeysRpc } from './keys.rpc.js';

/** Lets a process recognize keys. */
@Global()
@Module({
  imports: [DatabaseModule],
  providers: [KeyStore, { provide: Authenticator, useExisting: KeyStore }],
  exports: [KeyStore, Authenticator],
})
export class KeysModule {}

/** Lets admins create, list and revoke keys. */
@Module({ imports: [DatabaseModule], providers: [KeysRpc] })
export class KeyManagementModule {}
