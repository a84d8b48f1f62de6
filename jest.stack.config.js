import { base } from './jest.config.js';

export default {
  ...base,
  testMatch: ['**/*.api.spec.ts', '**/*.stack.spec.ts'],
  // Long suites that run on the embedded default only. policy/rules and policy/permissions cover their ground here.
  testPathIgnorePatterns: ['/node_modules/', '/policy/actors', '/properties/answers'],
  globalSetup: './test/support/stack-setup.mts',
  globalTeardown: './test/support/teardown.mts',
  testTimeout: 240_000,
  maxWorkers: 1,
};
