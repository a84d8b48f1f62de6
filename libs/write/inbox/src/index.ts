export * from './inbox.module.js';
export * from './restore-letter.js';
