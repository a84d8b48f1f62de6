export * from './changes.js';
export * from './coverage.js';
export * from './entries.js';
export * from './heads.js';
export * from './permissions.js';
export * from './reads.js';
export * from './removal.js';
