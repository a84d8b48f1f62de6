export * from './grant-finder.js';
export * from './grants.module.js';
export { scheduledFor } from './messages.js';
export * from './parse-reference.js';
export { typesHoldingGrants } from './roles.js';
