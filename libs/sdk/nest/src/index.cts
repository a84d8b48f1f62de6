// `hallpass/nest`. It imports only types from Nest: the host may run another copy or version of it than the server
// does, and would not recognize that one's classes.
export { HallpassModule, type HallpassModuleOptions } from './hallpass.module.cjs';
export { HallpassPublisher, type InboxEvent } from './publisher.cjs';
export { RequirePermission } from './require-permission.cjs';
