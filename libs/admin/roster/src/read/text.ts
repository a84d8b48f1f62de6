import iconv from 'iconv-lite';
import { HallpassError, invalid, messageOf, quote } from '#libs/shared/kernel';
import type { PackedFile } from './package.js';

const HEAD_BYTES = 64 * 1024;

const MARKS: readonly [string, RegExp][] = [
  ['utf-32le', /^(fffe0000|..000000)/],
  ['utf-32be', /^(0000feff|000000)/],
  ['utf-16le', /^(fffe|..00)/],
  ['utf-16be', /^(feff|00)/],
  ['utf-8', /^efbbbf/],
];

export function assertEncoding(name: string): void {
  if (!iconv.encodingExists(name)) throw invalid(`--encoding ${quote(name)} is unknown; try windows-1252`);
}

/**
 * A file's text in parts, of which the first is long enough to hold the header. What the first bytes say goes before
 * `fallback`. Bytes that do not decode become U+FFFD, which matters only in the cells that are read.
 */
export async function* textOf(file: PackedFile, fallback = 'utf-8'): AsyncGenerator<string> {
  let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
  let head = Buffer.alloc(0);
  const begin = (): string => {
    const start = head.toString('hex', 0, 4);
    decoder = iconv.getDecoder(MARKS.find(([, mark]) => mark.test(start))?.[0] ?? fallback);
    return decoder.write(head);
  };
  try {
    for await (const part of file.bytes()) {
      if (decoder) yield decoder.write(part);
      else if ((head = Buffer.concat([head, part])).length >= HEAD_BYTES) yield begin();
    }
  } catch (error) {
    throw error instanceof HallpassError ? error : invalid(`${file.name} cannot be read: ${messageOf(error)}`);
  }
  yield (decoder ? '' : begin()) + (decoder?.end() ?? '');
}
