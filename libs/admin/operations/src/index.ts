export * from './operations.module.js';
export * from './progress.js';
