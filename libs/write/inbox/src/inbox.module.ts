import { Module } from '@nestjs/common';
import { KafkaModule } from '#libs/infra/kafka';
import { SchemaModule } from '#libs/store/schema';
import { PipelineModule } from '#libs/write/pipeline';
import { DeadLetterTopic } from './dead-letter-topic.js';
import { DeadLetters } from './dead-letters.js';
import { DeadLettersRpc } from './dead-letters.rpc.js';
import { HttpInbox } from './http/http-inbox.js';
import { InboxRoute } from './http/route.js';
import { Inbox } from './inbox.js';
import { InboxProgress } from './inbox-progress.js';
import { Intake } from './intake.js';

@Module({
  imports: [PipelineModule, KafkaModule, SchemaModule],
  providers: [Inbox, HttpInbox, InboxRoute, Intake, InboxProgress, DeadLetters, DeadLettersRpc, DeadLetterTopic],
})
export class InboxModule {}
