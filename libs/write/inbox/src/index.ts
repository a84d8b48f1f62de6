export * from './inbox.module.js';
export * from './restore-letter.js';
export * from './revocation-import.js';
export { letterMessageOf } from './dead-letters.rpc.js';
export { formatNanoseconds } from './event-time.js';
export { eraseFromRevocations, pagesOfRevocations, revocationsOfUser } from './revocation-table.js';
export { eraseFromLetters, pagesOfLettersNaming } from './user-letters.js';
