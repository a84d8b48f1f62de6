import { Module } from '@nestjs/common';
import { ProjectionModule } from '#libs/projection/projector';
import { BackupRpc } from './backup.rpc.js';
import { Restorer } from './restorer.js';
import { Uploads } from './uploads.js';

@Module({ imports: [ProjectionModule], providers: [BackupRpc, Restorer, Uploads] })
export class BackupModule {}
