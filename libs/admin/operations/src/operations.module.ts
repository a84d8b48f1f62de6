import { Module } from '@nestjs/common';
import { ProjectionModule } from '#libs/projection/projector';
import { AnswersModule } from '#libs/read/checks';
import { OperationsRpc } from './operations.rpc.js';
import { Reconciler } from './reconciler.js';
import { RelationshipComparer } from './relationships/relationship-comparer.js';
import { UnownedRelationships } from './relationships/unowned-relationships.js';
import { Runs } from './runs.js';
import { Status } from './status.js';

/** Status, verify and replay. */
@Module({
  imports: [ProjectionModule, AnswersModule],
  providers: [OperationsRpc, Reconciler, Runs, Status, RelationshipComparer, UnownedRelationships],
  exports: [Runs],
})
export class OperationsModule {}
