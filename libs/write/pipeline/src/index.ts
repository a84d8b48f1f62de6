export { assertActorMay } from './authorizer.js';
export * from './batch.js';
export * from './pipeline.js';
export * from './pipeline.module.js';
