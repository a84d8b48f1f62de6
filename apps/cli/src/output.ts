/** 0 is success or "allowed", and 1 is a "no": denied, drift, a failed test. */
export const EXIT_NO = 1;
export const EXIT_ERROR = 2;

/** Keeps text from elsewhere from steering the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
}

/** Prints a result: as one line of JSON with `--json`, else as text. */
export function print(options: { json?: boolean }, value: unknown, text: () => string): void {
  const output = options.json ? JSON.stringify(value) : printable(text());
  if (output !== '') console.log(output);
}

/** Columns, padded to their widest cell. */
export function table(rows: readonly (readonly (string | number)[])[]): string {
  const cells = rows.map((row) => row.map(String));
  const widths = cells.reduce<number[]>(
    (most, row) => row.map((cell, column) => Math.max(cell.length, most[column] ?? 0)),
    [],
  );
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
