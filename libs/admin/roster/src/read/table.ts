import { pipeline } from 'node:stream/promises';
import { CsvError, parse } from 'csv-parse';
import { invalid } from '#libs/shared/kernel';
import { type Columns, findHeader, fold, type Header } from './header.js';
import type { PackedFile } from './package.js';
import { Row } from './row.js';
import { textOf } from './text.js';

const MAX_ROW_BYTES = 256 * 1024;
const LINE_BREAK = /\r\n|\r|\n/g;
/** What empty rows, rules and fences are made of. */
const FILLER = /^[\s\p{Cc}\p{Cf}`~=_-]*$/u;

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
    const width = header.names.findLastIndex((name) => name !== '') + 1;
    const above = { short: 0, fewestCells: width };
    // Each row is held back until the next is parsed, so that the last one can be marked as such.
    let held: Row<C> | undefined;
    let heldIsLastLine = false;
    let ending = head;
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
        heldIsLastLine = !empty && !repeatsHeader(header, cells);
        if (!heldIsLastLine) return null;
        if (held) onRow(held);
        held = new Row(file.name, header, line, cells);
        // Some writers leave out a row's empty last cells. One short row above does not show that; it may be faulty.
        const trimmed = above.short > 1 ? cells.length >= above.fewestCells : cells.length === above.fewestCells;
        held.unusuallyShort = cells.length < width && !trimmed;
        if (cells.length < width && !held.hasOneCell) {
          above.short++;
          above.fewestCells = Math.min(above.fewestCells, cells.length);
        }
        return null;
      },
    });
    await pipeline(async function* () {
      yield head.slice(header.offset);
      for await (const part of text) {
        ending = part || ending;
        yield part;
      }
    }, parser.resume());
    if (held) {
      held.last = heldIsLastLine && !/[\r\n]$/.test(ending) ? 'unterminated' : 'terminated';
      onRow(held);
    }
    return header;
  } catch (error) {
    // The parser's own messages quote the cell.
    if (!(error instanceof CsvError)) throw error;
    throw invalid(
      `${file.name}, line ${next}: a quote is never closed, the file is cut off inside it, or the row is over ${MAX_ROW_BYTES / 1024} KiB; correct the row, or export the file again`,
    );
  } finally {
    await text.return(undefined);
  }
}
