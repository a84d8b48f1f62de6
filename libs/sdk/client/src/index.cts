// `hallpass-client`. It is CommonJS, so that one copy serves both module systems, and it imports nothing of the server.
export { HallpassClient } from './client.cjs';
export { HallpassError } from './error.cjs';
export type { EventFields } from './generated/commands.cjs';
export type {
  CheckResponse,
  Event,
  ExecuteResponse,
  ExplainResponse,
  Grant,
  PresentFact,
  ScheduledChange,
} from './generated/responses.cjs';
export type {
  AddedPermissions,
  Batch,
  CallOptions,
  ClientOptions,
  Command,
  Permission,
  Question,
  Resource,
  ResourceType,
  Subject,
} from './types.cjs';
