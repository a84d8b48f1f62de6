import { Module } from '@nestjs/common';
import { ChecksModule } from '#libs/read/checks';
import { AuthZenRoutes } from './routes.js';

/** OpenID AuthZEN 1.0, as a translation onto CheckService. */
@Module({ imports: [ChecksModule], providers: [AuthZenRoutes] })
export class AuthZenModule {}
