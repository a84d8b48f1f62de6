export * from './derived-tables.js';
export * from './events.js';
export * from './fact-source.js';
export * from './heads.js';
export * from './provenance.js';
export * from './receipts.js';
export * from './position-range.js';
export * from './tokens.js';
