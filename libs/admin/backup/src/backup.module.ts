import { Module } from '@nestjs/common';
import { OperationsModule } from '#libs/admin/operations';
import { ProjectionModule } from '#libs/projection/projector';
import { SchedulerModule } from '#libs/write/scheduler';
import { BackupRpc } from './backup.rpc.js';
import { Restorer } from './restorer.js';
import { Uploads } from './uploads.js';

@Module({ imports: [ProjectionModule, SchedulerModule, OperationsModule], providers: [BackupRpc, Restorer, Uploads] })
export class BackupModule {}
