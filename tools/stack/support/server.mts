import { closeSync, fstatSync, openSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { spawnGuarded } from './guard.mjs';
import { lastLines } from './run.mjs';

const START_DEADLINE_MS = 120_000;
const STOP_DEADLINE_MS = 20_000;
const POLL_MS = 50;

/**
 * How to run one kind of server.
 *
 * @typedef {object} Launch
 * @property {string} name
 * @property {number} port
 * @property {string} logFile
 * @property {string} command
 * @property {string[]} args
 * @property {import('node:child_process').SpawnOptions} options
 * @property {(run: { pid: number, readLog: () => Promise<string> }) => Promise<boolean>} isReady
 * @property {NodeJS.Signals} [stopSignal] asks for a graceful stop; SIGTERM by default
 * @property {NodeJS.Signals} [orphanSignal] ends it at once if we are gone; SIGKILL by default
 * @property {(pid: number) => Promise<void>} [beforeKill]
 */

/** One server process that can be stopped, killed and started again on the same port and data. */
export class Server {
  #launch;
  /** @type {{ child: import('node:child_process').ChildProcess, gone: Promise<void> } | undefined} */
  #current;
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /** @param {Launch} launch */
  constructor(launch) {
    this.#launch = launch;
    this.name = launch.name;
    this.port = launch.port;
    this.logFile = launch.logFile;
  }

  get pid() {
    return this.#current?.child.pid;
  }

  start() {
    return this.#inTurn(() => this.#start());
  }

  stop() {
    return this.#inTurn(() => this.#stop());
  }

  kill() {
    return this.#inTurn(() => this.#kill());
  }

  restart() {
    return this.restartAround(async () => {});
  }

  /**
   * @protected
   * @param {() => Promise<unknown>} work done while the server is down
   */
  restartAround(work) {
    return this.#inTurn(async () => {
      await this.#stop();
      await work();
      await this.#start();
    });
  }

  /**
   * Overlapping calls run in order, so that two of them never start two processes.
   *
   * @param {() => Promise<void>} step
   */
  #inTurn(step) {
    const result = this.#queue.then(step);
    this.#queue = result.catch(() => {});
    return result;
  }

  async #start() {
    if (this.#current) return;
    const { child, readLog } = this.#spawn();
    /** @type {string | undefined} */
    let failure;
    const gone = new Promise((resolve) => {
      child.once('error', (error) => resolve(`could not be run (${error.message})`));
      child.once('exit', (code, signal) => resolve(`ended with ${signal ?? `exit code ${code}`} while starting`));
    }).then((reason) => {
      failure ??= reason;
      this.#current = undefined;
    });
    this.#current = { child, gone };

    const deadline = Date.now() + START_DEADLINE_MS;
    while (!failure) {
      if (child.pid && (await this.#launch.isReady({ pid: child.pid, readLog })) && !failure) {
        // A caller that forgets to stop us can still exit; the guard then ends the server.
        return child.unref();
      }
      if (Date.now() > deadline) failure = `was not ready after ${START_DEADLINE_MS / 1000} s`;
      await sleep(POLL_MS);
    }
    await this.#kill();
    throw new Error(`${this.name} ${failure}. Its log ends:\n${lastLines(await readLog())}`);
  }

  #spawn() {
    const { command, args, options, orphanSignal } = this.#launch;
    const log = openSync(this.logFile, 'a', 0o600);
    try {
      const earlierRuns = fstatSync(log).size;
      return {
        child: spawnGuarded(command, args, { ...options, stdio: ['ignore', log, log] }, orphanSignal),
        readLog: async () => (await readFile(this.logFile)).toString('utf8', earlierRuns),
      };
    } finally {
      closeSync(log);
    }
  }

  async #stop() {
    if (!this.#current) return;
    const { child, gone } = this.#current;
    child.kill(this.#launch.stopSignal ?? 'SIGTERM');
    // A test may have paused it.
    child.kill('SIGCONT');

    let deadline;
    await Promise.race([gone, new Promise((resolve) => (deadline = setTimeout(resolve, STOP_DEADLINE_MS)))]);
    clearTimeout(deadline);
    await this.#kill();
  }

  async #kill() {
    if (!this.#current) return;
    const { child, gone } = this.#current;
    child.ref();
    try {
      if (child.pid) await this.#launch.beforeKill?.(child.pid);
    } finally {
      child.kill('SIGKILL');
      await gone;
    }
  }
}
