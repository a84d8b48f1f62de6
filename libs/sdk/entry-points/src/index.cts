// The server's package has its own copy of the client and the Nest module. Nest's injection and `instanceof` go by a
// class's identity, so a project that also has `hallpass-client` must get the classes of that one everywhere.
/* eslint-disable @typescript-eslint/no-require-imports */
import { join } from 'node:path';
import type * as Client from '../../client/src/index.cjs';
import type * as Nest from '../../nest/src/index.cjs';

interface Entries {
  'hallpass-client': typeof Client;
  'hallpass-client/nest': typeof Nest;
  'hallpass-client/package.json': { version: string };
}

/** An entry point of `hallpass-client`, if the project has that package. */
export function installed<Name extends keyof Entries>(name: Name): Entries[Name] | undefined {
  let file: string;
  try {
    // From the working folder too, because a linked package does not lie inside the project.
    file = require.resolve(name, { paths: [__dirname, process.cwd()] });
  } catch {
    return undefined;
  }
  return require(file) as Entries[Name];
}

/** Like `installed`, unless that is another release, whose exports may differ from the ones that our types declare. */
export function installedOfThisRelease<Name extends keyof Entries>(name: Name): Entries[Name] | undefined {
  const { version } = require(join(__dirname, '../../../../../package.json')) as { version: string };
  return installed('hallpass-client/package.json')?.version === version ? installed(name) : undefined;
}
