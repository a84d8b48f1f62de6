import { figure } from '../support/results.mjs';

export function markdownTable(head, rows) {
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

export function resultsTable(rows) {
  const amount = (value, unit) => `${figure(value)}${unit.startsWith('/') ? '' : ' '}${unit}`;
  return markdownTable(
    ['Measure', 'Hallpass', 'Against', 'Ratio', 'Target'],
    rows.map(({ what, ours, theirs, unit, ratio, bound, target, met }) => [
      what,
      amount(ours, unit),
      amount(theirs, unit),
      `${ratio.toFixed(2)}x`,
      `${bound} ${target}x${met ? '' : ', **missed**'}`,
    ]),
  );
}
