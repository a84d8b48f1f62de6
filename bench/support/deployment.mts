import { randomBytes } from 'node:crypto';
import pg from 'pg';
import type { CommandJson, ExecuteResponse } from '#libs/infra/contract';
import type { Sql } from '#libs/infra/database';
import { chunks, sleep } from '#libs/shared/kernel';
import type { Role } from '#libs/shared/settings';
import { launch, type RunningServer, type Settings } from '../../test/support/server.mjs';
import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { University } from '../university/university.mjs';
import { type Endpoint, GrpcCaller } from './grpc-caller.mjs';

export const TENANT = 'university';
const BATCH = 1000;

/** One Hallpass process, and a caller of it. */
export interface App extends RunningServer {
  caller: GrpcCaller;
}

/** Sends commands in full batches, and waits until the last is visible. Sending them again changes nothing. */
export async function load(caller: GrpcCaller, commands: readonly CommandJson[]): Promise<void> {
  const batches = [...chunks(commands, BATCH)];
  const send = (index: number): Promise<ExecuteResponse> =>
    caller.execute(batches[index]!, { idempotencyKey: `load-${index}` });
  for (const index of batches.keys()) await send(index);
  while (!(await send(batches.length - 1)).visible) await sleep(100);
}

/** One university on its own Postgres, Kafka and SpiceDB, with each Hallpass app in a process. */
export class Deployment {
  readonly university: University;
  readonly stack: Stack;
  /** Hallpass's own database. */
  readonly sql: Sql;
  // start() sets these.
  command!: App;
  projector!: App;
  /** A check service with the default cache. */
  cached!: App;
  /** A check service with its cache off. */
  uncached!: App;
  relationships = 0;

  readonly #env: Settings;
  readonly #stops: (() => unknown)[] = [];

  /** With `dir`, the data stays there for the next run. */
  static async start(departments: number, dir?: string): Promise<Deployment> {
    const deployment = new Deployment(new University(departments), await startStack({ dir }));
    try {
      await deployment.#fill();
    } catch (error) {
      await deployment.stop();
      throw error;
    }
    return deployment;
  }

  private constructor(university: University, stack: Stack) {
    this.university = university;
    this.stack = stack;
    this.#env = { ...stack.env, HALLPASS_API_KEY: randomBytes(16).toString('hex') };
    const pool = new pg.Pool({ connectionString: stack.env.HALLPASS_DATABASE_URL });
    this.sql = {
      query: async <Row,>(text: string, values: readonly unknown[] = []) =>
        (await pool.query(text, [...values])).rows as Row[],
    };
    this.#stops.push(
      () => stack.stop(),
      () => pool.end(),
    );
  }

  /** Starts one more process, which stops with the deployment. */
  async app(role: Role, env: Settings = {}): Promise<App> {
    const app = await launch({ args: ['--role', role], env: { ...this.#env, ...env } });
    this.#stops.push(app.stop);
    return Object.assign(app, { caller: this.caller(app) });
  }

  caller(app: Endpoint, tenant = TENANT): GrpcCaller {
    const caller = new GrpcCaller(app, tenant);
    this.#stops.push(() => caller.close());
    return caller;
  }

  /** The university's relationships, as SpiceDB should hold them. */
  async tuples(): Promise<string[]> {
    const rows = await this.sql.query<{ tuple: string }>(
      'SELECT tuple FROM relationships WHERE tenant = $1 ORDER BY position',
      [TENANT],
    );
    return rows.map(({ tuple }) => tuple);
  }

  /** Vacuums and analyzes a database now, or Postgres would do so in the middle of a measurement. */
  async vacuum(database: string): Promise<void> {
    const client = new pg.Client(this.stack.postgres.url(database));
    await client.connect();
    await client.query('VACUUM ANALYZE').finally(() => client.end());
  }

  async stop(): Promise<void> {
    for (const stop of this.#stops.reverse()) await stop();
  }

  async #fill(): Promise<void> {
    this.command = await this.app('command');
    this.projector = await this.app('projector');
    this.cached = await this.app('check');
    this.uncached = await this.app('check', { HALLPASS_CACHE_SIZE: '0' });
    const { commands } = this.university;
    if ((await this.#count('receipts')) < Math.ceil(commands.length / BATCH)) {
      await load(this.command.caller, commands);
      await this.vacuum('hallpass');
      await this.vacuum('spicedb');
    }
    this.relationships = await this.#count('relationships');
  }

  async #count(table: 'receipts' | 'relationships'): Promise<number> {
    const [row] = await this.sql.query<{ count: number }>(`SELECT count(*)::int FROM ${table} WHERE tenant = $1`, [
      TENANT,
    ]);
    return row!.count;
  }
}
