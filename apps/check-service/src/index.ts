import { Module } from '@nestjs/common';
import { ChecksModule } from '#libs/checks';
import { KeysModule } from '#libs/keys';

@Module({ imports: [KeysModule, ChecksModule] })
export class CheckServiceModule {}
