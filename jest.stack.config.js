import { base } from './jest.config.js';

export default {
  ...base,
  testMatch: ['**/*.api.spec.ts', '**/*.stack.spec.ts'],
  // Thousands of requests that vary only the actor. They run embedded; policy/rules has actors here too.
  testPathIgnorePatterns: ['/node_modules/', '/policy/actors'],
  globalSetup: './test/support/stack-setup.mjs',
  globalTeardown: './test/support/teardown.mjs',
  testTimeout: 240_000,
  maxWorkers: 1,
};
