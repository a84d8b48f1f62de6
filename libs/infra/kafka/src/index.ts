export * from './kafka.js';
export * from './kafka.module.js';
export * from './subscription.js';
export * from './topics.js';
