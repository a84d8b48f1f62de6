// `hallpass/testing`. It is CommonJS and runs the server as a process, so a test runner never has to load the server.
export { type HallpassTestServer, shareHallpass, startHallpass, type TestServerOptions } from './test-server.cjs';
export type { HallpassTestTenant } from './test-tenant.cjs';
export { useHallpass } from './use-hallpass.cjs';
