export * from './authzen.module.js';
