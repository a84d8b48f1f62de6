export * from './collections.js';
export * from './errors.js';
export * from './ids.js';
export * from './keyed-queue.js';
export * from './package-files.js';
export * from './suggestions.js';
export * from './text-files.js';
export * from './time.js';
