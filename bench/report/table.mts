import { figure, type Result } from '../support/results.mjs';

export function markdownTable(head: string[], rows: string[][]): string {
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column]?.length ?? 0)));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(' | ')} |`;
  return [head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

const amount = (value: number, unit: string): string => `${figure(value)}${unit.startsWith('/') ? '' : ' '}${unit}`;

export const FIGURE_COLUMNS = ['Hallpass', 'Against', 'Ratio', 'Target'];

export const cellsOf = ({ what, ours, theirs, unit, ratio, bound, target, met }: Result): string[] => [
  what,
  amount(ours, unit),
  amount(theirs, unit),
  `${ratio.toFixed(2)}x`,
  `${bound} ${target}x${met ? '' : ', **missed**'}`,
];

export const resultsTable = (rows: readonly Result[]): string =>
  markdownTable(['Measure', ...FIGURE_COLUMNS], rows.map(cellsOf));
