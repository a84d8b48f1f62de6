export * from './graph.js';
export * from './model.js';
export * from './needs.js';
export * from './problems/meaning.js';
export * from './problems/problem.js';
export * from './schema.module.js';
export * from './schema-history.js';
export * from './schema-store.js';
