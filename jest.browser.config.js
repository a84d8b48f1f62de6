import { base } from './jest.config.js';

export default {
  ...base,
  testMatch: ['**/*.browser.spec.ts'],
  globalSetup: './test/support/browser-setup.mjs',
  globalTeardown: './test/support/teardown.mjs',
  maxWorkers: 1,
};
