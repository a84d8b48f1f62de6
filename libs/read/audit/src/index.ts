export * from './audit.module.js';
export { eventMessageOf } from './events.rpc.js';
