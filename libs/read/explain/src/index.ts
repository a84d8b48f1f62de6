export * from './explain.js';
export * from './explain.module.js';
export { snapshotSource } from './source.js';
