import { Module } from '@nestjs/common';
import { policy } from '#libs/policy/bundled';
import { ProjectionModule } from '#libs/projection/projector';
import { AnswersModule } from '#libs/read/checks';
import { Authorizer } from './actors/authorizer.js';
import { EarlyAuthorizer } from './actors/early-authorizer.js';
import { VisibleAnswers } from './actors/visible-answers.js';
import { CommandSchemas } from './command-schemas.js';
import { CommandRpc } from './command.rpc.js';
import { DueRecorder } from './due-recorder.js';
import { FactRpc } from './fact.rpc.js';
import { FirstAdmin } from './first-admin.js';
import { GroupRecorder } from './group/group-recorder.js';
import { handlerFor } from './handlers.js';
import { Pipeline } from './pipeline.js';

@Module({
  imports: [ProjectionModule, AnswersModule],
  providers: [
    Pipeline,
    GroupRecorder,
    Authorizer,
    EarlyAuthorizer,
    VisibleAnswers,
    DueRecorder,
    CommandRpc,
    CommandSchemas,
    FactRpc,
    FirstAdmin,
    ...[...policy.commands.values()].map(handlerFor),
  ],
  exports: [Pipeline, ProjectionModule],
})
export class PipelineModule {}
