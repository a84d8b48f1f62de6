import { base } from './jest.config.js';

export default { ...base, testMatch: ['**/*.unit.spec.ts'] };
