import { Module } from '@nestjs/common';
import { ChecksModule } from '#libs/read/checks';
import { DatabaseModule } from '#libs/infra/database';
import { HistoryModule } from '#libs/read/history';
import { ExplainHandler } from './explain.handler.js';
import { ExplainRpc } from './explain.rpc.js';
import { ExplainAtRpc } from './past/explain-at.rpc.js';

@Module({ imports: [DatabaseModule, ChecksModule], providers: [ExplainHandler, ExplainRpc] })
export class ExplainModule {}

/** Explanations of the past. They need a scratch SpiceDB, which a check service does not start. */
@Module({ imports: [DatabaseModule, HistoryModule], providers: [ExplainAtRpc] })
export class PastExplainModule {}
