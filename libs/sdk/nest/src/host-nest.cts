import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Common from '@nestjs/common';
import type * as Core from '@nestjs/core';
import type * as Rxjs from 'rxjs';

interface Packages {
  '@nestjs/common': typeof Common;
  '@nestjs/core': typeof Core;
  rxjs: typeof Rxjs;
}

/** The folder that holds this package. The server's package may have a Nest of its own inside, which is passed over. */
const ABOVE_PACKAGE = join(__dirname, '../../../../../..');

/** Loads the application's own copy of a package: Nest recognizes no class of another copy. */
export async function loadFromHost<Name extends keyof Packages>(name: Name): Promise<Packages[Name]> {
  const file = require.resolve(name, { paths: [ABOVE_PACKAGE, process.cwd(), __dirname] });
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return require(file) as Packages[Name];
  } catch {
    // Nest 12 is an ES module, which Jest cannot always require. Without a flag, Jest cannot import anything.
    return (await import(pathToFileURL(file).href)) as Packages[Name];
  }
}

export type Log = Pick<Common.Logger, 'log' | 'warn' | 'error'>;

/** Writes to the application's log, whichever logger it has set; to the console if Nest is inside a bundle. */
export function hostLogger(): Promise<Log> {
  return loadFromHost('@nestjs/common').then(
    ({ Logger }) => new Logger('Hallpass'),
    () => console,
  );
}
