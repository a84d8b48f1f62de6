import { Module } from '@nestjs/common';
import { PipelineModule } from '#libs/write/pipeline';
import { Scheduler } from './scheduler.js';

@Module({ imports: [PipelineModule], providers: [Scheduler], exports: [Scheduler] })
export class SchedulerModule {}
