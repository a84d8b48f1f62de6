import { Module } from '@nestjs/common';
import { ConsoleRoutes } from './console-routes.js';

/** Serves the console's files. The console itself is in ../web, and knows the server only through the public API. */
@Module({ providers: [ConsoleRoutes] })
export class ConsoleModule {}
