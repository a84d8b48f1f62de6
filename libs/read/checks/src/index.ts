export * from './checks.module.js';
export * from './lookups.js';
export * from './paging.js';
export * from './queries.js';
export * from './question.js';
export * from './snapshot.js';
export * from './snapshots.js';
export { DueTracker } from './overdue/due-tracker.js';
export * from './overdue/overdue-guard.js';
