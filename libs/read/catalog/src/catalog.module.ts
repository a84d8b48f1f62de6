import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/infra/database';
import { SchemaModule } from '#libs/store/schema';
import { CatalogRpc } from './catalog.rpc.js';
import { ObjectRpc } from './object.rpc.js';
import { TypeRpc } from './type.rpc.js';

@Module({ imports: [DatabaseModule, SchemaModule], providers: [CatalogRpc, ObjectRpc, TypeRpc] })
export class CatalogModule {}
