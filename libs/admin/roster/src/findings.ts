import { entry } from '#libs/shared/kernel';

export interface Finding {
  readonly file: string;
  /** Empty if it is about the whole file. */
  readonly lines: number[];
  /** Names columns, never what a cell holds: in a ragged row, any cell may be a name or a password. */
  readonly message: string;
}

/** Messages about a roster. Each is kept once, with all the lines that it applies to. */
export class FindingList {
  private readonly found = new Map<string, Finding>();

  add(file: string, line: number | undefined, message: string): void {
    const { lines } = entry(this.found, `${file}\n${message}`, () => ({ file, lines: [], message }));
    if (line !== undefined && lines.at(-1) !== line) lines.push(line);
  }

  list(): Finding[] {
    return [...this.found.values()].map((it) => ({ ...it, lines: [...new Set(it.lines)].sort((a, b) => a - b) }));
  }
}

export class Findings {
  /** Rows that had no effect. */
  readonly skipped = new FindingList();
  /** Rows that had only part of their effect, and oddities of whole files. */
  readonly warnings = new FindingList();
}
