import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { driftScenarios } from './drift-scenarios.js';

let stack: Stack<'spicedb'>;
beforeAll(async () => {
  stack = await startStack({ servers: ['spicedb'] });
});
afterAll(() => stack.stop());

describe('on Postgres and a SpiceDB server', () => driftScenarios(() => stack.env));
