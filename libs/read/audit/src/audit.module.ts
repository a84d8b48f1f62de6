import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/infra/database';
import { SchemaModule } from '#libs/store/schema';
import { EventsRpc } from './events.rpc.js';

/** The audit trail. */
@Module({ imports: [DatabaseModule, SchemaModule], providers: [EventsRpc] })
export class AuditModule {}
