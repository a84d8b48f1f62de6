import { Module } from '@nestjs/common';
import { ProjectionModule } from '#libs/projection/projector';
import { AnswersModule } from '#libs/read/checks';
import { IndexRpc } from './index.rpc.js';
import { IndexWaiter } from './index-waiter.js';

/** `hallpass index`. */
@Module({ imports: [ProjectionModule, AnswersModule], providers: [IndexRpc, IndexWaiter] })
export class IndexModule {}
