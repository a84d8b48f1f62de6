import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/database';
import { HistoryModule } from '#libs/history';
import { SchemaModule } from '#libs/schema';
import { ScratchModule } from '#libs/scratch';
import { AuthoringRpc } from './authoring.rpc.js';

@Module({ imports: [DatabaseModule, SchemaModule, ScratchModule, HistoryModule], providers: [AuthoringRpc] })
export class AuthoringModule {}
