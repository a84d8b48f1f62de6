import { readdirSync, readFileSync } from 'node:fs';
import { sum } from './timing.mjs';

/** Reads the kibibytes that the pattern captures. */
function megabytesIn(text: string, pattern: RegExp): number {
  const kibibytes = pattern.exec(text)?.[1];
  if (!kibibytes) throw new Error(`found no figure for memory in:\n${text}`);
  return Math.round((Number(kibibytes) * 1024) / 1e6);
}

/** The most memory that a process has held so far, as Linux counts it. */
export function peakMb(pid: number | undefined): number {
  if (pid === undefined) throw new Error('the process has ended, so its peak memory is unknown');
  return megabytesIn(readFileSync(`/proc/${pid}/status`, 'utf8'), /VmHWM:\s+(\d+) kB/);
}

/** As NODE_OPTIONS, makes a process say its peak as it exits, for `reportedPeakMb` to read from its stderr. */
export const REPORT_PEAK = `--import=data:text/javascript,${encodeURIComponent(
  "process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))",
)}`;

export const reportedPeakMb = (stderr: string): number => megabytesIn(stderr, /^peak (\d+)/m);

/** The memory that a process holds now. */
export function residentMb(pid: number | undefined): number {
  return megabytesIn(readFileSync(`/proc/${pid}/status`, 'utf8'), /VmRSS:\s+(\d+) kB/);
}

/** Linux reports processor time in hundredths of a second. */
const TICK_MS = 10;

/** The processor time that a process and its children have used so far, in milliseconds. */
export function cpuMs(pid: number | undefined): number {
  if (pid === undefined) throw new Error('the process has ended, so its processor time is unknown');
  let ticks = 0;
  for (const id of readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
    // After the program's name come the state and the parent's id; then, from the 12th on, its and its ended children's times.
    const fields = statOf(id).split(') ').at(-1)!.split(' ').map(Number);
    if (Number(id) === pid || fields[1] === pid) ticks += sum(fields.slice(11, 15));
  }
  return ticks * TICK_MS;
}

/** Empty if the process has just ended. */
function statOf(id: string): string {
  try {
    return readFileSync(`/proc/${id}/stat`, 'utf8');
  } catch {
    return '';
  }
}
