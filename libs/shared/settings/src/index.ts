export * from './key-file.js';
export * from './settings.js';
