import { Module } from '@nestjs/common';
import { OperationsModule } from '#libs/admin/operations';
import { KafkaModule } from '#libs/infra/kafka';
import { ProjectionModule } from '#libs/projection/projector';
import { Eraser } from './erasure/eraser.js';
import { ErasureRpc } from './erasure/erasure.rpc.js';
import { ExportRpc } from './export.rpc.js';
import { PreviewRpc } from './preview.rpc.js';

/** Finishes erasures, previews them and merges, and exports a user. */
@Module({
  imports: [ProjectionModule, KafkaModule, OperationsModule],
  providers: [Eraser, ErasureRpc, PreviewRpc, ExportRpc],
})
export class PeopleModule {}
