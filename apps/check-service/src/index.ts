import { Module } from '@nestjs/common';
import { AuthZenModule } from '#libs/authzen';
import { ChecksModule } from '#libs/checks';
import { ExplainModule } from '#libs/explain';
import { KeysModule } from '#libs/keys';

@Module({ imports: [KeysModule, ChecksModule, AuthZenModule, ExplainModule] })
export class CheckServiceModule {}
