import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/infra/database';
import { Checkpoints } from './checkpoints.js';

@Module({ imports: [DatabaseModule], providers: [Checkpoints], exports: [Checkpoints] })
export class CheckpointsModule {}
