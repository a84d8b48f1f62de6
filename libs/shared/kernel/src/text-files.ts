import { createReadStream } from 'node:fs';
import { exhausted, HallpassError, invalid, messageOf } from './errors.js';

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // Our formats all begin with an ASCII character, so a zero byte gives UTF-16 away even without its mark.
  if (second === 0) return 'utf-16le';
  return first === 0 ? 'utf-16be' : 'utf-8';
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark. A code page is refused: a guess would change ids. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes);
    const line = lossy.slice(0, lossy.indexOf('\uFFFD')).split('\n').length;
    throw invalid(`${name}, line ${line}: not valid ${encoding.toUpperCase()}; save it as UTF-8`);
  }
  if (text.includes('\0')) throw invalid(`${name} is not UTF-8 or UTF-16 text; save it as UTF-8`);
  return text;
}

/** Reads a text file, or standard input for `-`, with its line ends made `\n`. */
export async function readTextFile(path: string, maxBytes: number): Promise<string> {
  const parts: Buffer[] = [];
  let size = 0;
  try {
    for await (const part of (path === '-' ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
      size += part.length;
      if (size > maxBytes) throw exhausted(`${path} is over ${maxBytes / 2 ** 20} MiB; split it`);
      parts.push(part);
    }
  } catch (error) {
    throw error instanceof HallpassError ? error : invalid(`${path} cannot be read: ${messageOf(error)}`);
  }
  return decodeText(Buffer.concat(parts), path).replace(/\r\n?/g, '\n');
}
