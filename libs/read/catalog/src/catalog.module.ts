import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/database';
import { SchemaModule } from '#libs/schema';
import { CatalogRpc } from './catalog.rpc.js';

@Module({ imports: [DatabaseModule, SchemaModule], providers: [CatalogRpc] })
export class CatalogModule {}
