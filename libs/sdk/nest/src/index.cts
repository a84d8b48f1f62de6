// `hallpass-client/nest`. It imports only types from Nest, because the application may run another copy or version of
// it than the server does. What it needs at run time comes through host-nest.cts.
export { HallpassExceptionFilter } from './exception-filter.cjs';
export { HallpassModule, type HallpassModuleOptions } from './hallpass.module.cjs';
export { HallpassPublisher, type InboxEvent } from './publisher.cjs';
export { RequirePermission } from './require-permission.cjs';
export { NoPermissionRequired } from './strict-routes.cjs';
