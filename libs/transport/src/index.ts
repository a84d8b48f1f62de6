export * from './caller.js';
export * from './dispatcher.js';
export * from './http/replies.js';
export * from './rpc.js';
export * from './server.js';
