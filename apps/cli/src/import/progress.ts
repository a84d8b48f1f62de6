import { printable } from '../output.js';

/** A line on standard error: rewritten in a terminal, and repeated now and then in a log. Quick runs show none. */
export class Progress {
  private readonly pauseMs = process.stderr.isTTY ? 200 : 5000;
  private shownAt = Date.now();

  show(text: string): void {
    if (Date.now() - this.shownAt < this.pauseMs) return;
    this.shownAt = Date.now();
    process.stderr.write(process.stderr.isTTY ? `\r\x1b[K${printable(text)}` : `${printable(text)}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
}
