import { type HallpassTestServer, sharedServer, startHallpass, type TestServerOptions } from './test-server.cjs';
import type { HallpassTestTenant } from './test-tenant.cjs';

/** Jest allows a hook 5 s, which a start can exceed. */
const HOOK_TIMEOUT_MS = 120_000;

type Hook = (run: () => Promise<void> | void, timeoutMs?: number) => void;
type Hooks = Partial<Record<'beforeAll' | 'beforeEach' | 'afterEach' | 'afterAll', Hook>>;

/**
 * Call it at the top of a test file. It starts a server before the file's tests, makes a tenant before each, and stops
 * the server after them. The answer stands for the tenant of the test that is running.
 */
export function useHallpass(
  options: TestServerOptions = {},
): HallpassTestTenant & { readonly server: HallpassTestServer } {
  const { beforeAll, beforeEach, afterEach, afterAll } = globalThis as Hooks;
  if (!beforeAll || !beforeEach || !afterEach || !afterAll)
    throw new Error('useHallpass needs the global hooks of Jest or Vitest; without them, call startHallpass');

  let server: HallpassTestServer | undefined;
  let tenant: HallpassTestTenant | undefined;
  let finished: HallpassTestTenant | undefined;

  function running(): HallpassTestServer {
    if (server) return server;
    throw new Error('Hallpass is not running: it failed to start, or this code runs before beforeAll');
  }
  function current(): HallpassTestTenant {
    running();
    if (tenant) return tenant;
    throw new Error(
      'Each test has its own tenant: use it in beforeEach or a test. In beforeAll, call server.createTenant()',
    );
  }
  async function deleteFinished(): Promise<void> {
    if (finished) await server?.deleteTenant(finished);
    finished = undefined;
  }

  beforeAll(async () => {
    server = sharedServer(options) ?? (await startHallpass(options));
  }, HOOK_TIMEOUT_MS);
  beforeEach(async () => {
    await deleteFinished();
    tenant = await server?.createTenant();
  }, HOOK_TIMEOUT_MS);
  // It is deleted later, when the test's own afterEach has closed the application.
  afterEach(() => {
    [finished, tenant] = [tenant, undefined];
  });
  afterAll(() => deleteFinished().finally(() => server?.stop()), HOOK_TIMEOUT_MS);

  return {
    get server() {
      return running();
    },
    get tenant() {
      return current().tenant;
    },
    get client() {
      return current().client;
    },
    get options() {
      return current().options;
    },
    given: (...commands) => current().given(...commands),
    module: (given) => current().module(given),
    redirect: () => current().redirect(),
  };
}
