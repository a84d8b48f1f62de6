import { readFileSync } from 'node:fs';

/** The most memory that a process has held so far, as Linux counts it. */
export function peakMb(pid) {
  return Number(/VmHWM:\s+(\d+) kB/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}
