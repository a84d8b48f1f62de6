export * from './key-store.js';
export * from './keys.module.js';
