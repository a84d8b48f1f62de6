export * from './follower.js';
export * from './event-feed.js';
export * from './plan.js';
export * from './projection.module.js';
export * from './projector.js';
export * from './repairs.js';
