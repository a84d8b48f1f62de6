import { Module } from '@nestjs/common';
import { AuthZenModule } from '#libs/read/authzen';
import { ChecksModule } from '#libs/read/checks';
import { ExplainModule } from '#libs/read/explain';
import { KeysModule } from '#libs/admin/keys';

@Module({ imports: [KeysModule, ChecksModule, AuthZenModule, ExplainModule] })
export class CheckServiceModule {}
