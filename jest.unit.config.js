import { base } from './jest.config.js';

// These specs run from the source, start nothing and are quick. One that needs dist/, starts SpiceDB, Postgres or
// another program, or runs long random histories is named *.int.spec.ts, and runs in `npm test`.
export default { ...base, testMatch: ['**/*.unit.spec.ts'] };
