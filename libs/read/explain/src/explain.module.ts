import { Module } from '@nestjs/common';
import { ChecksModule } from '#libs/read/checks';
import { DatabaseModule } from '#libs/infra/database';
import { ExplainHandler } from './explain.handler.js';
import { ExplainRpc } from './explain.rpc.js';

@Module({ imports: [DatabaseModule, ChecksModule], providers: [ExplainHandler, ExplainRpc] })
export class ExplainModule {}
