import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** Runs Node until what it prints matches. */
export async function startNode(args: string[], ready: RegExp, options: { cwd?: string; env: NodeJS.ProcessEnv }) {
  const child = spawn(process.execPath, args, options);
  const exited = once(child, 'exit');
  const output = { stdout: '', stderr: '' };
  child.stderr.on('data', (text) => (output.stderr += text));
  await new Promise<void>((resolve, reject) => {
    child.stdout.on('data', (text) => ready.test((output.stdout += text)) && resolve());
    exited.then(([code]) => reject(new Error(`it exited with ${code}:\n${output.stdout}${output.stderr}`)));
  });
  const url = /is on (\S+)/.exec(output.stdout)![1]!;
  return {
    url,
    output,
    async send(user: string, method: string, path: string, body?: object) {
      const headers = { 'x-user': user, 'content-type': 'application/json' };
      const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
      return { status: response.status, body: (await response.json()) as any };
    },
    stop: (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), exited),
  };
}

export type Service = Awaited<ReturnType<typeof startNode>>;
