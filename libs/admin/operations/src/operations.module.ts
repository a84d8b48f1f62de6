import { Module } from '@nestjs/common';
import { ProjectionModule } from '#libs/projection/projector';
import { OperationsRpc } from './operations.rpc.js';
import { Reconciler } from './reconciler.js';
import { Survey } from './relationships/survey.js';
import { Unowned } from './relationships/unowned.js';
import { Runs } from './runs.js';
import { Status } from './status.js';

/** Status, verify and replay. */
@Module({ imports: [ProjectionModule], providers: [OperationsRpc, Reconciler, Runs, Status, Survey, Unowned] })
export class OperationsModule {}
