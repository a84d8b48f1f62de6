// `hallpass/client`.
import { installedOfThisRelease } from './index.cjs';

// `export *` leaves alone the names that are exported already.
Object.assign(exports as object, installedOfThisRelease('hallpass-client'));
export * from '../../client/src/index.cjs';
