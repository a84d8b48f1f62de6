export * from './history.js';
export * from './history.module.js';
export * from './moments.js';
export * from './past-log.js';
export * from './past-requests.js';
export * from './past-tenant.js';
