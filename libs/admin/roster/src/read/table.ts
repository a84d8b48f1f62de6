import { pipeline } from 'node:stream/promises';
import { CsvError, parse } from 'csv-parse';
import { invalid } from '#libs/shared/kernel';
import { type Columns, findHeader, fold, type Header } from './header.js';
import type { PackedFile } from './package.js';
import { textOf } from './text.js';

const MAX_ROW_BYTES = 256 * 1024;
const LINE_BREAK = /\r\n|\r|\n/g;
const INVISIBLE = /[\u200B\u200E\u200F\u2060\uFEFF]/g;
/** What empty rows, rules and fences are made of. */
const FILLER = /^[\s\p{Cc}\p{Cf}`~=_-]*$/u;
/** How spreadsheets are told that 007 is text. */
const FORMULA_TEXT = /^="(.*)"$/;

export class Row<C extends string> {
  constructor(
    private readonly file: string,
    private readonly header: Header<C>,
    readonly line: number,
    private readonly cells: readonly string[],
  ) {}

  /** An unquoted delimiter or line break may have shifted its cells. */
  get ragged(): boolean {
    return this.cells.length !== this.header.names.length || this.fault !== undefined;
  }

  /** Why its cells cannot be trusted at all. */
  get fault(): string | undefined {
    const { names, delimiter } = this.header;
    if (this.cells.slice(names.length).some((cell) => cell.trim() !== '')) {
      return 'more cells than the header; put quotes around cells that hold the delimiter';
    }
    if (names.length > 2 && this.cells.filter((cell) => cell !== '').length === 1) {
      return 'only one cell is filled, as in a footer or a file that is cut short; remove or complete the row';
    }
    const swallows = (cell: string): boolean => /[\r\n]/.test(cell) && cell.split(delimiter).length > names.length / 2;
    return this.cells.some(swallows) ? 'a stray quote runs on into the rows below; remove or double it' : undefined;
  }

  has(column: C): boolean {
    return this.header.indexes.has(column);
  }

  /** Empty if the file or the row lacks the column. */
  get(column: C): string {
    const cell = this.cells[this.header.indexes.get(column) ?? -1] ?? '';
    if (cell.includes('\uFFFD')) {
      throw invalid(
        `${this.file}, line ${this.line}: ${column} is not valid text; save the file as UTF-8, or name its code page, as in --encoding windows-1252`,
      );
    }
    const text = cell.replace(INVISIBLE, '').trim();
    return (FORMULA_TEXT.exec(text)?.[1] ?? text).normalize('NFC');
  }
}

function repeatsHeader({ names, indexes }: Header<string>, cells: readonly string[]): boolean {
  for (const index of indexes.values()) if (fold(cells[index] ?? '') !== names[index]) return false;
  return true;
}

/** Streams the rows of a CSV file that hold anything. Returns its header, or nothing if it is empty. */
export async function readTable<C extends string>(
  file: PackedFile,
  columns: Columns<C>,
  encoding: string | undefined,
  onRow: (row: Row<C>) => void,
): Promise<Header<C> | undefined> {
  const text = textOf(file, encoding);
  let next = 0;
  try {
    const head = String((await text.next()).value);
    const header = findHeader(file.name, head, columns);
    if (!header) return undefined;
    next = header.line;
    const parser = parse({
      delimiter: header.delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      max_record_size: MAX_ROW_BYTES,
      on_record: (cells: string[]) => {
        const line = next;
        next += cells.reduce((sum, cell) => sum + (cell.match(LINE_BREAK)?.length ?? 0), 1);
        const empty = cells.every((cell) => FILLER.test(cell));
        if (!empty && !repeatsHeader(header, cells)) onRow(new Row(file.name, header, line, cells));
        return null;
      },
    });
    await pipeline(async function* () {
      yield head.slice(header.offset);
      yield* text;
    }, parser.resume());
    return header;
  } catch (error) {
    // The parser's own messages quote the cell.
    if (!(error instanceof CsvError)) throw error;
    throw invalid(
      `${file.name}, line ${next}: a quote is never closed, or the row is over ${MAX_ROW_BYTES / 1024} KiB; correct the row`,
    );
  } finally {
    await text.return(undefined);
  }
}
