import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/infra/database';
import { SchemaModule } from '#libs/store/schema';
import { ScratchModule } from '#libs/read/scratch-spicedb';
import { History } from './history.js';
import { HistoryRpc } from './history.rpc.js';
import { PastRequests } from './past-requests.js';

@Module({
  imports: [DatabaseModule, SchemaModule, ScratchModule],
  providers: [History, HistoryRpc, PastRequests],
  exports: [History, PastRequests],
})
export class HistoryModule {}
