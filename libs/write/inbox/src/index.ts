export * from './inbox.module.js';
export * from './restore-letter.js';
export * from './revocation-import.js';
export { pagesOfRevocations } from './revocation-table.js';
