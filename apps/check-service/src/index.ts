import { Module } from '@nestjs/common';
import { ChecksModule } from '#libs/checks';
import { ExplainModule } from '#libs/explain';
import { KeysModule } from '#libs/keys';

@Module({ imports: [KeysModule, ChecksModule, ExplainModule] })
export class CheckServiceModule {}
