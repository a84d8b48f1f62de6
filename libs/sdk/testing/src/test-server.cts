import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { HallpassClient, HallpassError } from '../../client/src/index.cjs';
import { startServerProcess } from './server-process.cjs';
import { type HallpassTestTenant, testTenant } from './test-tenant.cjs';

/** How a global setup tells the test workers of its server. */
const SHARED_SERVER = 'TEST_HALLPASS_SERVER';

export interface TestServerOptions {
  /** The path of an extension to apply, from the working folder. */
  extension?: string | URL;
  /** Applies an extension that has warnings but no errors. */
  acceptWarnings?: boolean;
}

interface ServerDetails {
  /** The gRPC `host:port`. */
  address: string;
  /** The HTTP address. */
  url: string;
  /** A key such as a service has: the scopes `check`, `command` and `sync`, in every tenant. */
  apiKey: string;
  /** A key for everything else. */
  adminKey: string;
  /** The text of the extension in force. */
  extension?: string;
}

export interface HallpassTestServer extends ServerDetails {
  /** Makes a tenant that holds nothing but its admin, `user:admin`. */
  createTenant(): Promise<HallpassTestTenant>;
  /** The embedded server gets slower with all that it holds. */
  deleteTenant(tenant: HallpassTestTenant): Promise<void>;
  stop(): Promise<void>;
}

function connectTo(details: ServerDetails, stopProcess?: () => Promise<void>): HallpassTestServer {
  const { address, url, apiKey, adminKey } = details;
  const admin = new HallpassClient({ address, apiKey: adminKey });
  const clients: { close(): void }[] = [admin];
  return {
    ...details,
    async createTenant() {
      const tenant = `test-${randomUUID()}`;
      const { token } = await admin.execute({ tenant, commands: [{ type: 'CreateTenant', admin: 'admin' }] });
      await admin.listPermissions({ tenant, subject: 'user:admin', resource: `tenant:${tenant}`, atLeast: token });
      const created = testTenant({ address, url, apiKey, tenant });
      clients.push(created.client);
      return created;
    },
    async deleteTenant({ tenant, client }) {
      client.close();
      await admin.execute({ tenant, commands: [{ type: 'DeleteTenant' }] }).catch((error: unknown) => {
        if (!(error instanceof HallpassError && error.code === 'NOT_FOUND')) throw error;
      });
    },
    async stop() {
      for (const client of clients.splice(0)) client.close();
      await stopProcess?.();
    },
  };
}

function readExtension({ extension }: TestServerOptions): string | undefined {
  if (extension === undefined) return undefined;
  try {
    // Like the command line, this takes a file as Windows saves it: with a byte-order mark, and perhaps in UTF-16.
    const bytes = readFileSync(extension);
    const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    const reason = (cause as Error).message;
    throw new Error(`extension must be the path of a .zed file in UTF-8 or UTF-16, from ${process.cwd()}: ${reason}`, {
      cause,
    });
  }
}

async function createServiceKey(url: string, adminKey: string): Promise<string> {
  const response = await fetch(`${url}/v1/keys/create`, {
    method: 'POST',
    headers: { authorization: `Bearer ${adminKey}`, 'content-type': 'application/json' },
    body: JSON.stringify({ name: 'tests', scopes: ['check', 'command', 'sync'] }),
  });
  if (!response.ok) throw new Error(`Hallpass made no key: ${await response.text()}`);
  return ((await response.json()) as { secret: string }).secret;
}

/** Starts the embedded server as a process, with no data. It ends with `stop`, or else with this process. */
export async function startHallpass(options: TestServerOptions = {}): Promise<HallpassTestServer> {
  const extension = readExtension(options);
  const { stop, address, url, adminKey } = await startServerProcess();
  const admin = new HallpassClient({ address, apiKey: adminKey });
  try {
    if (extension)
      await admin.applySchema({
        extension,
        fileName: String(options.extension),
        acceptWarnings: options.acceptWarnings,
      });
    return connectTo({ address, url, adminKey, extension, apiKey: await createServiceKey(url, adminKey) }, stop);
  } catch (error) {
    await stop();
    throw error;
  } finally {
    admin.close();
  }
}

let shared: HallpassTestServer | undefined;

/** For a global setup: starts one server that `useHallpass` takes in every test file. It needs no teardown. */
export async function shareHallpass(options: TestServerOptions = {}): Promise<void> {
  // In watch mode the setup runs again, and the extension may have changed.
  await shared?.stop();
  shared = await startHallpass(options);
  process.env[SHARED_SERVER] = JSON.stringify(shared);
}

/** The shared server, unless there is none or the options ask for another extension. Its `stop` leaves it running. */
export function sharedServer(options: TestServerOptions): HallpassTestServer | undefined {
  const text = process.env[SHARED_SERVER];
  if (!text) return undefined;
  const details = JSON.parse(text) as ServerDetails;
  return (readExtension(options) ?? details.extension) === details.extension ? connectTo(details) : undefined;
}
