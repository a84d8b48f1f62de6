export * from './clock.js';
export * from './database.js';
export * from './database.module.js';
export * from './in-steps.js';
export * from './migrations.js';
export * from './open.js';
export * from './pglite.js';
export * from './postgres.js';
export { prepared } from './prepared.js';
