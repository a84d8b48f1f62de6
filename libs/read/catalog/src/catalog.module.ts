import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/infra/database';
import { SchemaModule } from '#libs/store/schema';
import { CatalogRpc } from './catalog.rpc.js';

@Module({ imports: [DatabaseModule, SchemaModule], providers: [CatalogRpc] })
export class CatalogModule {}
