// `hallpass/nest`.
import { installedOfThisRelease } from './index.cjs';

// `export *` leaves alone the names that are exported already.
Object.assign(exports as object, installedOfThisRelease('hallpass-client/nest'));
export * from '../../nest/src/index.cjs';
