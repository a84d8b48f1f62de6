import { Module } from '@nestjs/common';
import { Scratches } from './scratches.js';

@Module({ providers: [Scratches], exports: [Scratches] })
export class ScratchModule {}
