import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/infra/database';
import { HistoryModule } from '#libs/read/history';
import { SchemaModule } from '#libs/store/schema';
import { ScratchModule } from '#libs/read/scratch-spicedb';
import { AuthoringRpc } from './authoring.rpc.js';

@Module({ imports: [DatabaseModule, SchemaModule, ScratchModule, HistoryModule], providers: [AuthoringRpc] })
export class AuthoringModule {}
