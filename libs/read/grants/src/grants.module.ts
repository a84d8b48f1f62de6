import { Module } from '@nestjs/common';
import { ChecksModule } from '#libs/read/checks';
import { DatabaseModule } from '#libs/infra/database';
import { SchemaModule } from '#libs/store/schema';
import { GrantRpc } from './grant.rpc.js';
import { MemberRpc } from './member.rpc.js';

@Module({ imports: [DatabaseModule, SchemaModule, ChecksModule], providers: [GrantRpc, MemberRpc] })
export class GrantsModule {}
