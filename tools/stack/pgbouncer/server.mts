import { chown, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { postgresAccount } from '../postgres/account.mjs';
import { LOOPBACK } from '../support/ports.mjs';
import { cleanEnv } from '../support/run.mjs';
import { type Launch, Server } from '../support/server.mjs';
import { installPgBouncer } from './install.mjs';

/** A pooler in session mode in front of one database, with PgBouncer's defaults otherwise. */
export class PgBouncerServer extends Server {
  /** The database's URL through the pooler. */
  readonly url: string;

  static async prepare(dir: string, port: number, databaseUrl: string): Promise<PgBouncerServer> {
    const command = await installPgBouncer();
    const url = new URL(databaseUrl);
    const files = {
      'users.txt': [`"${url.username}" "${url.password}"`],
      'pgbouncer.ini': [
        '[databases]',
        `${url.pathname.slice(1)} = host=${url.hostname} port=${url.port}`,
        '[pgbouncer]',
        `listen_addr = ${LOOPBACK}`,
        `listen_port = ${port}`,
        'unix_socket_dir =',
        'pool_mode = session',
        'auth_type = scram-sha-256',
        'auth_file = users.txt',
      ],
    };
    // Like Postgres, it refuses to run as root.
    const account = await postgresAccount();
    await mkdir(dir, { recursive: true, mode: 0o700 });
    for (const [name, lines] of Object.entries(files))
      await writeFile(join(dir, name), `${lines.join('\n')}\n`, { mode: 0o600 });
    if (account)
      for (const name of ['.', ...Object.keys(files)]) await chown(join(dir, name), account.uid, account.gid);
    url.port = String(port);
    return new PgBouncerServer(url.href, {
      name: 'PgBouncer',
      port,
      logFile: `${dir}.log`,
      command,
      args: ['pgbouncer.ini'],
      options: { ...account, cwd: dir, env: cleanEnv() },
      isReady: async ({ readLog }) => (await readLog()).includes('process up'),
      // From 1.23 on, SIGTERM waits for every client to leave.
      stopSignal: 'SIGQUIT',
    });
  }

  private constructor(url: string, launch: Launch) {
    super(launch);
    this.url = url;
  }
}
