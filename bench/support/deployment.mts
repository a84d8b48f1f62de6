import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import type { CommandJson, ExecuteResponse } from '#libs/infra/contract';
import type { Sql } from '#libs/infra/database';
import { chunks, sleep } from '#libs/shared/kernel';
import type { Role } from '#libs/shared/settings';
import { launch, type RunningServer, type Settings } from '../../test/support/server.mjs';
import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { University } from '../university/university.mjs';
import { type Endpoint, GrpcCaller } from './grpc-caller.mjs';
import { timed } from './timing.mjs';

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

/** What a kept folder remembers of the run that loaded it. */
interface LoadRecord {
  /** A hash of the commands. */
  data: string;
  ms: number;
}

/** One tenant on its own Postgres, Kafka and SpiceDB, with a command service and a projector. */
export class LoadedStack {
  readonly stack: Stack;
  /** Hallpass's own database. */
  readonly sql: Sql;
  // fill() sets these.
  command!: App;
  projector!: App;
  relationships = 0;
  /** From the tenant's first command until its last was visible. */
  loadMs = NaN;
  /** Whether an earlier run did the loading. */
  kept = false;

  readonly #env: Settings;
  readonly #stops: (() => unknown)[] = [];

  protected constructor(stack: Stack) {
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

  /** The tenant's relationships, as SpiceDB should hold them. */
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

  /** Returns once the index covers all that has been asked. A check service must be running. */
  async indexed(): Promise<void> {
    const { code, stderr } = await this.command.cli(['index', 'wait', '--tenant', TENANT]);
    assert.equal(code, 0, stderr);
  }

  async stop(): Promise<void> {
    for (const stop of this.#stops.reverse()) await stop();
  }

  /** Starts the apps, and loads the tenant unless the folder has it. Stops everything if that fails. */
  protected async fill(commands: readonly CommandJson[], more?: () => Promise<void>): Promise<this> {
    try {
      this.command = await this.app('command');
      this.projector = await this.app('projector');
      await this.#load(commands);
      this.relationships = await this.#count('relationships');
      await more?.();
    } catch (error) {
      await this.stop();
      throw error;
    }
    return this;
  }

  async #load(commands: readonly CommandJson[]): Promise<void> {
    const file = join(this.stack.dir, 'loaded.json');
    const data = createHash('sha256').update(JSON.stringify(commands)).digest('hex');
    this.kept = (await this.#count('receipts')) > 0;
    if (!this.kept) {
      const ms = await timed(() => load(this.command.caller, commands));
      await this.vacuum('hallpass');
      await this.vacuum('spicedb');
      writeFileSync(file, JSON.stringify({ data, ms } satisfies LoadRecord));
    }
    const record = existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as LoadRecord) : undefined;
    if (record?.data !== data)
      throw new Error(`${this.stack.dir} holds other data, or was left half loaded; remove it`);
    this.loadMs = record.ms;
  }

  async #count(table: 'receipts' | 'relationships'): Promise<number> {
    const [row] = await this.sql.query<{ count: number }>(`SELECT count(*)::int FROM ${table} WHERE tenant = $1`, [
      TENANT,
    ]);
    return row!.count;
  }
}

/** A university, with two check services. */
export class Deployment extends LoadedStack {
  // start() sets these.
  /** A check service with the default settings. */
  cached!: App;
  /** A check service that asks SpiceDB every time. */
  uncached!: App;

  /** With `dir`, the data stays there for the next run. */
  static async start(departments: number, dir?: string): Promise<Deployment> {
    const deployment = new Deployment(new University(departments), await startStack({ dir }));
    return deployment.fill(deployment.university.commands, async () => {
      deployment.cached = await deployment.app('check');
      deployment.uncached = await deployment.app('check', { HALLPASS_CACHE_SIZE: '0', HALLPASS_INDEX: 'off' });
    });
  }

  private constructor(
    readonly university: University,
    stack: Stack,
  ) {
    super(stack);
  }

  /** Stops the cached service meanwhile. It would refresh the index after each write, on the same cores. */
  async withoutIndexUpkeep<Result>(work: () => Promise<Result>): Promise<Result> {
    await this.cached.stop();
    const result = await work();
    this.cached = await this.app('check');
    return result;
  }
}
