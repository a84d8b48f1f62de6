export * from './explain.js';
export * from './explain.module.js';
