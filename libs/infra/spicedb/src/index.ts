export * from './embedded/embedded-connection.js';
export * from './errors.js';
export * from './ids.js';
export * from './requirements.js';
export * from './server-connection.js';
export * from './spicedb.js';
export * from './spicedb.module.js';
export * from './tuples.js';
