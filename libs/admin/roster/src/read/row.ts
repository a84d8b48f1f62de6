import { invalid } from '#libs/shared/kernel';
import { fold, type Header } from './header.js';

const INVISIBLE = /[\u200B\u200E\u200F\u2060\uFEFF]/g;
/** How spreadsheets are told that 007 is text. */
const FORMULA_TEXT = /^="(.*)"$/;

/** One row of a CSV file, whose cells are found by column name. */
export class Row<C extends string> {
  constructor(
    private readonly file: string,
    private readonly header: Header<C>,
    readonly line: number,
    private readonly cells: readonly string[],
  ) {}

  /** Set on a file's last row. `unterminated` means that no line break follows it. */
  last?: 'terminated' | 'unterminated';
  /** It has fewer cells than the header, and the rows above do not show that to be the writer's habit. */
  unusuallyShort = false;

  /** The last cell, and the `fold`ed name of its column. */
  get lastCell(): { column: string; value: string } {
    const index = this.cells.length - 1;
    return { column: this.header.names[index] ?? '', value: this.cells[index]?.trim() ?? '' };
  }

  /** A last line of several words, such as "Exported on Monday", where a row would begin with an id. */
  get isFooter(): boolean {
    const [first = '', ...others] = this.cells;
    const isSentence = /\S +\S/.test(first) && !/[\r\n]/.test(first);
    return this.last !== undefined && this.idFirst && isSentence && others.every((cell) => cell === '');
  }

  get idFirst(): boolean {
    return this.header.names[0] === 'sourcedid';
  }

  get hasOneCell(): boolean {
    return this.header.names.length > 2 && this.cells.filter((cell) => cell !== '').length === 1;
  }

  /** Whether other rows may have run into this one, through a lost line break or a stray quote. */
  get holdsOtherRows(): boolean {
    const width = this.header.names.length;
    return this.hasStrayQuote || this.cells.findLastIndex((cell) => cell !== '') >= width + 3;
  }

  private get hasStrayQuote(): boolean {
    const { names, delimiter } = this.header;
    return this.cells.some((cell) => /[\r\n]/.test(cell) && cell.split(delimiter).length > names.length / 2);
  }

  /** An unquoted delimiter or line break may have shifted its cells. */
  get ragged(): boolean {
    return this.cells.length !== this.header.names.length || this.fault !== undefined;
  }

  /** Why its cells cannot be trusted at all. */
  get fault(): string | undefined {
    if (this.cells.slice(this.header.names.length).some((cell) => cell.trim() !== '')) {
      return 'more cells than the header; put quotes around cells that hold the delimiter';
    }
    if (this.hasOneCell) {
      return 'only one cell is filled, as in a footer or a file that is cut short; remove or complete the row';
    }
    return this.hasStrayQuote ? 'a stray quote runs on into the rows below; remove or double it' : undefined;
  }

  /** The `fold`ed cell of a column that is only compared, so it may be missing, repeated or in another code page. */
  folded(column: string): string {
    return fold(this.cells[this.header.names.indexOf(column)] ?? '');
  }

  /** Whether the cell could be decoded, so that `get` will not throw. */
  isText(column: C): boolean {
    return !this.cells[this.header.indexes.get(column) ?? -1]?.includes('\uFFFD');
  }

  has(column: C): boolean {
    return this.header.indexes.has(column);
  }

  /** Empty if the file or the row lacks the column. */
  get(column: C): string {
    const cell = this.cells[this.header.indexes.get(column) ?? -1] ?? '';
    if (!this.isText(column)) {
      throw invalid(
        `${this.file}, line ${this.line}: ${column} is not valid text; save the file as UTF-8, or name its code page, as in --encoding windows-1252`,
      );
    }
    const text = cell.replace(INVISIBLE, '').trim();
    return (FORMULA_TEXT.exec(text)?.[1] ?? text).normalize('NFC');
  }
}
