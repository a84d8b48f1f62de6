export * from './commands.js';
export type * from './generated/index.js';
export * from './json.js';
export * from './protos.js';
export * from './wire.js';

export const MAX_BODY_BYTES = 4 * 1024 * 1024;
/** Commands in one Execute, and checks in one BatchCheck. */
export const MAX_BATCH = 1000;
