import { base } from './jest.config.js';

export default {
  ...base,
  testMatch: ['**/*.browser.spec.ts'],
  globalSetup: './test/support/browser-setup.mts',
  globalTeardown: './test/support/teardown.mts',
  maxWorkers: 1,
};
