export * from './grant-finder.js';
export * from './grants.module.js';
