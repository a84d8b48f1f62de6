// `hallpass-client/nest`. It imports only types from Nest, because the application may run another copy or version of
// it than the server does. What it needs at run time comes through host-nest.cts.
export { EventMapping } from './event-mapping.cjs';
export { HallpassExceptionFilter } from './exception-filter.cjs';
export { HallpassModule, type HallpassModuleOptions } from './hallpass.module.cjs';
export type { InboxEvent, InboxResponse, InboxResult } from './inbox-event.cjs';
export { HallpassOutbox, type OutboxOptions } from './outbox.cjs';
export { HallpassOutboxModule } from './outbox.module.cjs';
export { OUTBOX_SQL, type Queryable } from './outbox-table.cjs';
export { HallpassPublisher, type InboxOptions } from './publisher.cjs';
export { RequirePermission } from './require-permission.cjs';
export { NoPermissionRequired } from './strict-routes.cjs';
