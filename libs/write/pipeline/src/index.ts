export type { ActorRights } from './actor-judge.js';
export * from './batch.js';
export * from './decide-batch.js';
export * from './pipeline.js';
export * from './pipeline.module.js';
