import { Module } from '@nestjs/common';
import { AuthZenModule } from '#libs/read/authzen';
import { ChecksModule } from '#libs/read/checks';
import { ExplainModule } from '#libs/read/explain';
import { KeysModule } from '#libs/admin/keys';
import { IndexModule } from '#libs/admin/operations';
import { GrantsModule } from '#libs/read/grants';

@Module({ imports: [KeysModule, ChecksModule, AuthZenModule, ExplainModule, GrantsModule, IndexModule] })
export class CheckServiceModule {}
