export * from './checkpoints.js';
export * from './checkpoints.module.js';
export * from './cursor.js';
export type { DueTimes } from './due-times.js';
export * from './locate.js';
export * from './log-progress.js';
export * from './relay-progress.js';
