export * from './operations.module.js';
export * from './progress.js';
export * from './answer-index/index.module.js';
export * from './runs.js';
