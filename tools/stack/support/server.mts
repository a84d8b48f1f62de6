import type { ChildProcess, SpawnOptions } from 'node:child_process';
import { closeSync, fstatSync, openSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { spawnGuarded } from './guard.mjs';
import { lastLines } from './run.mjs';

const START_DEADLINE_MS = 120_000;
const STOP_DEADLINE_MS = 20_000;
const POLL_MS = 50;

/** How to run one kind of server. */
export interface Launch {
  name: string;
  port: number;
  logFile: string;
  command: string;
  args: string[];
  options: SpawnOptions;
  isReady: (run: { pid: number; readLog: () => Promise<string> }) => Promise<boolean>;
  /** Asks for a graceful stop; SIGTERM by default. */
  stopSignal?: NodeJS.Signals;
  /** Ends it at once if we are gone; SIGKILL by default. */
  orphanSignal?: NodeJS.Signals;
  beforeKill?: (pid: number) => Promise<void>;
}

/** One server process that can be stopped, killed and started again on the same port and data. */
export class Server {
  readonly name: string;
  readonly port: number;
  readonly logFile: string;
  readonly #launch: Launch;
  #current: { child: ChildProcess; gone: Promise<void> } | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(launch: Launch) {
    this.#launch = launch;
    this.name = launch.name;
    this.port = launch.port;
    this.logFile = launch.logFile;
  }

  /** Undefined while the server is down. */
  get pid(): number | undefined {
    return this.#current?.child.pid;
  }

  /** Resolves once it serves requests. Does nothing if it is running. */
  start(): Promise<void> {
    return this.#inTurn(() => this.#start());
  }

  /** Stops it gracefully, or kills it after 20 s. Resolves once it is gone. */
  stop(): Promise<void> {
    return this.#inTurn(() => this.#stop());
  }

  /** Sends SIGKILL, and resolves once it is gone. */
  kill(): Promise<void> {
    return this.#inTurn(() => this.#kill());
  }

  restart(): Promise<void> {
    return this.restartAround(async () => {});
  }

  /** @param work done while the server is down */
  protected restartAround(work: () => Promise<unknown>): Promise<void> {
    return this.#inTurn(async () => {
      await this.#stop();
      await work();
      await this.#start();
    });
  }

  /** Overlapping calls run in order, so that two of them never start two processes. */
  #inTurn(step: () => Promise<void>): Promise<void> {
    const result = this.#queue.then(step);
    this.#queue = result.catch(() => {});
    return result;
  }

  async #start(): Promise<void> {
    if (this.#current) return;
    const { child, readLog } = this.#spawn();
    let failure: string | undefined;
    const gone = new Promise<string>((resolve) => {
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

  #spawn(): { child: ChildProcess; readLog: () => Promise<string> } {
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

  async #stop(): Promise<void> {
    if (!this.#current) return;
    const { child, gone } = this.#current;
    child.kill(this.#launch.stopSignal ?? 'SIGTERM');
    // A test may have paused it.
    child.kill('SIGCONT');

    let deadline: NodeJS.Timeout | undefined;
    await Promise.race([gone, new Promise((resolve) => (deadline = setTimeout(resolve, STOP_DEADLINE_MS)))]);
    clearTimeout(deadline);
    await this.#kill();
  }

  async #kill(): Promise<void> {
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
