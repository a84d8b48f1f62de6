export type * from './check_service.js';
export type * from './command_service.js';
export type * from './commands.js';
export type * from './dead_letter_service.js';
export type * from './history_service.js';
export type * from './key_service.js';
export type * from './schema_service.js';
export type * from './stream_service.js';
