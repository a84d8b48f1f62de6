export * from './caller.js';
export * from './dispatcher.js';
export { type OpenApiPart, OpenApiParts } from './http/openapi.js';
export * from './http/replies.js';
export * from './rpc.js';
export * from './server.js';
