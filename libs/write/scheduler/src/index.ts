export * from './scheduler.js';
export * from './scheduler.module.js';
