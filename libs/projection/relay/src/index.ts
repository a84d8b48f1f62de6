export * from './cloud-events.js';
export * from './kafka-horizon.js';
export * from './relay.module.js';
