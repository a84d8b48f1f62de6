export * from './file.js';
export * from './reader.js';
export * from './records.js';
export * from './writer.js';
