import { base } from './jest.config.js';

// These specs run from the source and start nothing. One that starts SpiceDB or Postgres in its own process, or needs
// dist/, is named *.int.spec.ts and runs in `npm test`.
export default { ...base, testMatch: ['**/*.unit.spec.ts'] };
