import { run } from '../support/run.mjs';

export interface Account {
  uid: number;
  gid: number;
}

/**
 * Postgres refuses to run as root, so root lends it an unprivileged account.
 *
 * @returns undefined when it can run as the current user
 */
export async function postgresAccount(): Promise<Account | undefined> {
  if (process.getuid?.() !== 0) return undefined;
  return lookUp('postgres').catch(() => lookUp('nobody'));
}

/** Whether the account that runs Postgres can reach a folder. Root's home, for example, is closed to it. */
export async function postgresCanEnter(dir: string): Promise<boolean> {
  const account = await postgresAccount();
  if (!account) return true;
  return run('/bin/sh', ['-c', 'cd "$0"', dir], { ...account, cwd: '/' }).then(
    () => true,
    () => false,
  );
}

async function lookUp(user: string): Promise<Account> {
  const [uid, gid] = await Promise.all([run('id', ['-u', user]), run('id', ['-g', user])]);
  return { uid: Number(uid.stdout), gid: Number(gid.stdout) };
}
