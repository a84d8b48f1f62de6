import { readFileSync } from 'node:fs';

const toMb = (kibibytes) => Math.round((kibibytes * 1024) / 1e6);

/** The most memory that a process has held so far, as Linux counts it. */
export function peakMb(pid) {
  return toMb(/VmHWM:\s+(\d+) kB/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
}

/** As NODE_OPTIONS, makes a process say its peak as it exits, for `reportedPeakMb` to read from its stderr. */
export const REPORT_PEAK = `--import=data:text/javascript,${encodeURIComponent(
  "process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))",
)}`;

export const reportedPeakMb = (stderr) => toMb(/^peak (\d+)/m.exec(stderr)[1]);
