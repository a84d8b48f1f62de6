import type { Progress } from '#libs/infra/contract';
import { printable } from './output.js';

const IN_A_LOG_EVERY_MS = 2000;

export function describeProgress({ phase, done, total }: Progress): string {
  const count = (n: number): string => n.toLocaleString('en');
  return total > 0 ? `${phase}, ${count(done)} of ${count(total)}` : done > 0 ? `${phase}, ${count(done)}` : phase;
}

/** Progress on standard error: one line that is redrawn in a terminal, and elsewhere a new one now and then. */
export class ProgressLine {
  private loggedAt = Date.now();

  show(progress: Progress | string): void {
    const { stderr } = process;
    const text = printable(
      typeof progress === 'string'
        ? progress
        : `${progress.tenant && `${progress.tenant}: `}${describeProgress(progress)}`,
    );
    if (stderr.isTTY) {
      this.clear();
      stderr.write(text.slice(0, (stderr.columns || 80) - 1));
    } else if (Date.now() - this.loggedAt >= IN_A_LOG_EVERY_MS) {
      this.loggedAt = Date.now();
      console.error(text);
    }
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\u001b[K');
  }
}

/** Passes on a stream's messages, and shows their progress in between. */
export async function* showingProgress<T extends { progress?: Progress }>(
  messages: AsyncIterable<T>,
): AsyncGenerator<T> {
  const line = new ProgressLine();
  try {
    for await (const message of messages) {
      line.clear();
      yield message;
      if (message.progress) line.show(message.progress);
    }
  } finally {
    line.clear();
  }
}
