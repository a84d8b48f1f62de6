export * from './backup.module.js';
