export * from './logger.js';
export * from './metrics.js';
export * from './readiness.js';
export * from './runtime.module.js';
export * from './tracing/traced.js';
