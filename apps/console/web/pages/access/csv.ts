/** Makes Excel read the file as UTF-8. */
export const BYTE_ORDER_MARK = '\uFEFF';

/** Where a spreadsheet could begin a formula: at a cell's start, or after a semicolon where that separates cells. */
const BEFORE_FORMULA = /(?<=^|;)(?=["\s]*[=+\-@＝＋－＠])/g;

/** One line after RFC 4180, with an apostrophe in front of anything that a spreadsheet would run. */
export function csvLine(cells: readonly string[]): string {
  return `${cells.map((cell) => `"${cell.replace(BEFORE_FORMULA, "'").replaceAll('"', '""')}"`).join(',')}\r\n`;
}
