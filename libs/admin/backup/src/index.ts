export * from './backup.module.js';
export { dropIdleUploads } from './uploads.js';
