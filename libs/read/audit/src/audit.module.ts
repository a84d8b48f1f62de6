import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/infra/database';
import { EventsRpc } from './events.rpc.js';

/** The audit trail. */
@Module({ imports: [DatabaseModule], providers: [EventsRpc] })
export class AuditModule {}
