import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/database';
import { SchemaModule } from '#libs/schema';
import { ScratchModule } from '#libs/scratch';
import { History } from './history.js';
import { HistoryRpc } from './history.rpc.js';

@Module({
  imports: [DatabaseModule, SchemaModule, ScratchModule],
  providers: [History, HistoryRpc],
  exports: [History],
})
export class HistoryModule {}
