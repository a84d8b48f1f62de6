// `hallpass/client`. It is CommonJS, so that one copy serves both module systems, and it imports nothing of the server.
export { HallpassClient } from './client.cjs';
export { HallpassError } from './error.cjs';
export type { EventFields } from './generated/commands.cjs';
export type {
  AddedPermissions,
  CallOptions,
  ClientOptions,
  Command,
  Permission,
  Question,
  Resource,
  ResourceType,
  Subject,
} from './types.cjs';
