export type { ActorRights } from './actor-judge.js';
export * from './batch.js';
export * from './decide-batch.js';
export type { Watcher } from './group/group-recorder.js';
export type { Recorded } from './group/submission.js';
export * from './pipeline.js';
export * from './pipeline.module.js';
