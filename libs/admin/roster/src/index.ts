export * from './findings.js';
export type { Command } from './plan/grants.js';
export { Holdings } from './plan/holdings.js';
export type { Plan } from './plan/plan.js';
export * from './plan/plan-import.js';
export type { ClassType } from './plan/planning.js';
export { type DateOrder, readDate } from './read/dates.js';
export * from './read/read-roster.js';
export type * from './roster.js';
