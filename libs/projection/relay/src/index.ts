export * from './cloud-events.js';
export * from './kafka-feed.js';
export * from './relay.module.js';
