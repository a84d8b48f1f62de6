export { type KeyChange, pagesOfKeys, recordKeyChange, restoreKey } from './key-rows.js';
export * from './key-store.js';
export * from './keys.module.js';
