import { Module } from '@nestjs/common';
import { policy } from '#libs/policy/bundled';
import { ProjectionModule } from '#libs/projection/projector';
import { Authorizer } from './authorizer.js';
import { CommandSchemas } from './command-schemas.js';
import { CommandRpc } from './command.rpc.js';
import { DueRecorder } from './due-recorder.js';
import { FactRpc } from './fact.rpc.js';
import { FirstAdmin } from './first-admin.js';
import { handlerFor } from './handlers.js';
import { Pipeline } from './pipeline.js';

@Module({
  imports: [ProjectionModule],
  providers: [
    Pipeline,
    Authorizer,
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
