import { availableParallelism } from 'node:os';
// Node itself loads the global setup and teardown, which are TypeScript.
import './tools/register.js';

/** What every suite shares. The stack and browser suites add their own setup to it. */
export const base = {
  extensionsToTreatAsEsm: ['.ts', '.mts'],
  transform: {
    '\\.m?ts$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true },
        },
      },
    ],
  },
  moduleNameMapper: {
    '^#(libs|apps)/(.*)$': '<rootDir>/$1/$2/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
    '^(\\.{1,2}/.*)\\.mjs$': ['$1.mts', '$1.mjs'],
    // Fastify's middie requires an ES module release of this, which Node can do and Jest cannot. No route uses it.
    '^path-to-regexp$': '<rootDir>/node_modules/path-to-regexp',
  },
  modulePathIgnorePatterns: ['<rootDir>/dist/', '<rootDir>/.hallpass/'],
  setupFilesAfterEnv: ['<rootDir>/test/support/release-responses.ts'],
  testTimeout: 120_000,
  workerIdleMemoryLimit: '1GB',
  // On a busy machine even a worker with nothing open can take over the default 500 ms to end. A leak never ends.
  workerGracefulExitTimeout: 5000,
};

export default {
  ...base,
  testMatch: ['**/*.unit.spec.ts', '**/*.int.spec.ts', '**/*.api.spec.ts', '**/*.e2e.spec.ts'],
  globalSetup: './test/support/embedded-setup.mts',
  globalTeardown: './test/support/teardown.mts',
  // Jest's default spares a core, which on two cores leaves one worker.
  maxWorkers: Math.max(2, availableParallelism() - 1),
};
