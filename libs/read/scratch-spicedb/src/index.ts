export * from './scratch.module.js';
export * from './scratch-spicedb.js';
export * from './scratches.js';
