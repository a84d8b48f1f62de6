import { base } from './jest.config.js';

export default {
  ...base,
  testMatch: ['**/*.api.spec.ts', '**/*.stack.spec.ts'],
  globalSetup: './test/support/stack-setup.mjs',
  globalTeardown: './test/support/teardown.mjs',
  testTimeout: 240_000,
  maxWorkers: 1,
};
