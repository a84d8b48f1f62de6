import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { launch, type RunningServer } from '../support/server.mjs';
import { testSchemaHistory } from './schema-history.js';

// The move from the embedded default to the stack.
let stack: Stack<'spicedb'>, source: RunningServer, target: RunningServer;

beforeAll(async () => {
  stack = await startStack({ servers: ['spicedb'] });
  [source, target] = await Promise.all([launch(), launch({ env: stack.env })]);
});

afterAll(async () => {
  await Promise.all([source?.stop(), target?.stop()]);
  await stack?.stop();
});

testSchemaHistory(() => ({ source, target }));
