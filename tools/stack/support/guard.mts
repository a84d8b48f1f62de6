import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';

/**
 * Runs a shell script when this process ends, unless cancelled first.
 *
 * A small shell waits on a pipe that only we hold. Unlike an exit or signal handler, that also works after SIGKILL and
 * inside Jest's sandbox, and it leaves the caller's own signal handling alone.
 *
 * @param args `$1`, `$2`, … of the script
 * @returns cancels the guard
 */
export function whenWeExit(script: string, args: string[]): () => void {
  const shell = spawn('/bin/sh', ['-c', `read -r _ || { ${script}; }`, 'hallpass-stack-guard', ...args], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // A guard that is already gone needs no cancelling.
  shell.stdin.on('error', () => {});
  shell.unref();
  return () => void shell.stdin.end('\n');
}

/**
 * Starts a child that cannot outlive this process. It gets its own process group, so that Ctrl-C reaches only us and
 * we choose the order of shutdown.
 *
 * @param orphanSignal what the child's group is sent if we end first
 */
export function spawnGuarded(
  command: string,
  args: string[],
  options: SpawnOptions,
  orphanSignal: NodeJS.Signals = 'SIGKILL',
): ChildProcess {
  const child = spawn(command, args, { ...options, detached: true });
  if (child.pid !== undefined) {
    child.once('exit', whenWeExit('kill -s "$1" -- "-$2"', [orphanSignal.slice('SIG'.length), String(child.pid)]));
  }
  return child;
}
