import { Module } from '@nestjs/common';
import { AnswersModule } from './answers.module.js';
import { BatchCheckHandler, CheckHandler, ListPermissionsHandler } from './check.handlers.js';
import { CheckRpc } from './check.rpc.js';
import { LookupResourcesHandler, LookupSubjectsHandler } from './lookup.handlers.js';

const HANDLERS = [
  CheckHandler,
  BatchCheckHandler,
  ListPermissionsHandler,
  LookupResourcesHandler,
  LookupSubjectsHandler,
];

@Module({
  imports: [AnswersModule],
  providers: [CheckRpc, ...HANDLERS],
  exports: [AnswersModule],
})
export class ChecksModule {}
