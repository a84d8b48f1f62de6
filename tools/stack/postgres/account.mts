import { run } from '../support/run.mjs';

/** @typedef {{ uid: number, gid: number }} Account */

/**
 * Postgres refuses to run as root, so root lends it an unprivileged account.
 *
 * @returns {Promise<Account | undefined>} undefined when it can run as the current user
 */
export async function postgresAccount() {
  if (process.getuid?.() !== 0) return undefined;
  return lookUp('postgres').catch(() => lookUp('nobody'));
}

/**
 * Whether the account that runs Postgres can reach a folder. It cannot inside root's home, for one.
 *
 * @param {string} dir
 */
export async function postgresCanEnter(dir) {
  const account = await postgresAccount();
  if (!account) return true;
  return run('/bin/sh', ['-c', 'cd "$0"', dir], { ...account, cwd: '/' }).then(
    () => true,
    () => false,
  );
}

/** @param {string} user */
async function lookUp(user) {
  const [uid, gid] = await Promise.all([run('id', ['-u', user]), run('id', ['-g', user])]);
  return { uid: Number(uid.stdout), gid: Number(gid.stdout) };
}
