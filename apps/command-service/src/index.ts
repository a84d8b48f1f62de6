import { Module } from '@nestjs/common';
import { ChecksModule } from '#libs/checks';
import { ExplainModule } from '#libs/explain';
import { KeyManagementModule, KeysModule } from '#libs/keys';
import { PipelineModule } from '#libs/pipeline';

/** Commands and administration. It answers reads too, so that the command line and the console need one address. */
@Module({ imports: [KeysModule, KeyManagementModule, PipelineModule, ChecksModule, ExplainModule] })
export class CommandServiceModule {}
