import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { chunks, sleep } from '#libs/shared/kernel';
import { launch } from '../../test/support/server.mjs';
import { startStack } from '../../tools/stack/index.mjs';
import { University } from '../university/university.mjs';
import { Caller } from './hallpass.mjs';

export const TENANT = 'university';
const BATCH = 1000;

/** Sends commands in full batches, and waits until the last is visible. Sending them again changes nothing. */
export async function load(caller, commands) {
  let again;
  for (const [index, batch] of [...chunks(commands, BATCH)].entries()) {
    again = () => caller.execute(batch, { idempotencyKey: `load-${index}` });
    await again();
  }
  while (!(await again()).visible) await sleep(100);
}

/** One university on its own Postgres, Kafka and SpiceDB, with each Hallpass app in a process. */
export class Site {
  #stops = [];

  /** With `dir`, the data stays there for the next run. */
  static async start(departments, dir) {
    const site = new Site();
    site.university = new University(departments);
    site.stack = await startStack({ dir });
    site.env = { ...site.stack.env, HALLPASS_API_KEY: randomBytes(16).toString('hex') };
    site.#stops.push(() => site.stack.stop());
    try {
      await site.#fill();
    } catch (error) {
      await site.stop();
      throw error;
    }
    return site;
  }

  async app(role, env = {}) {
    const app = await launch({ args: ['--role', role], env: { ...this.env, ...env } });
    this.#stops.push(app.stop);
    return Object.assign(app, { caller: this.caller(app) });
  }

  caller(app, tenant = TENANT) {
    const caller = new Caller(app, tenant);
    this.#stops.push(() => caller.close());
    return caller;
  }

  async rows(text, values) {
    return (await this.pool.query(text, values)).rows;
  }

  /** The university's relationships, as SpiceDB should hold them. */
  async tuples() {
    const rows = await this.rows('SELECT tuple FROM relationships WHERE tenant = $1 ORDER BY position', [TENANT]);
    return rows.map(({ tuple }) => tuple);
  }

  /** Does now what Postgres would do in the middle of a measurement. */
  async settle(database) {
    const client = new pg.Client(this.stack.postgres.url(database));
    await client.connect();
    await client.query('VACUUM ANALYZE').finally(() => client.end());
  }

  async stop() {
    for (const stop of this.#stops.reverse()) await stop();
  }

  async #fill() {
    this.command = await this.app('command');
    this.projector = await this.app('projector');
    this.cached = await this.app('check');
    this.uncached = await this.app('check', { HALLPASS_CACHE_SIZE: '0' });
    this.pool = new pg.Pool({ connectionString: this.env.HALLPASS_DATABASE_URL });
    this.#stops.push(() => this.pool.end());
    const { commands } = this.university;
    const [{ loaded }] = await this.rows('SELECT count(*)::int AS loaded FROM receipts WHERE tenant = $1', [TENANT]);
    if (loaded < Math.ceil(commands.length / BATCH)) {
      await load(this.command.caller, commands);
      await this.settle('hallpass');
      await this.settle('spicedb');
    }
    const [{ count }] = await this.rows('SELECT count(*)::int FROM relationships WHERE tenant = $1', [TENANT]);
    this.relationships = count;
  }
}
