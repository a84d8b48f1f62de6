export * from './audit.module.js';
export { eventMessageOf } from './events.rpc.js';
export { grantOf } from './grant-of-event.js';
