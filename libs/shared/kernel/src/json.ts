import { HallpassError, invalid, messageOf, quote } from './errors.js';

/** How deep objects and lists may lie within each other. */
export const MAX_JSON_DEPTH = 128;

/** The text is no JSON at all, as opposed to JSON that is refused. A reader of several formats may try the next. */
export class JsonSyntaxError extends HallpassError {
  constructor(
    what: string,
    readonly reason: string,
  ) {
    super('INVALID_ARGUMENT', `${what} is not JSON: ${reason}`);
  }
}

/** The index of the quote that closes the string which opens at `start`. */
function endOfString(text: string, start: number): number {
  let index = start + 1;
  while (text[index] !== '"') index += text[index] === '\\' ? 2 : 1;
  return index;
}

function lineAt(text: string, index: number): string {
  if (!text.trimEnd().includes('\n')) return '';
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < index; at = text.indexOf('\n', at + 1)) line++;
  return ` (line ${line})`;
}

/** One pass over text that is known to be JSON, in which a colon can only follow a key. */
function checkKeysAndDepth(text: string, what: string): void {
  // For each object or list that is open, the keys seen in it so far.
  const open: (Set<string> | undefined)[] = [];
  let [start, end] = [0, 0];
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') {
      start = index;
      end = index = endOfString(text, start);
    } else if (character === ':') {
      const spelling = text.slice(start + 1, end);
      const key = spelling.includes('\\') ? (JSON.parse(`"${spelling}"`) as string) : spelling;
      const keys = (open[open.length - 1] ??= new Set());
      if (keys.has(key))
        throw invalid(`${what} has the key ${quote(key)} twice in one object${lineAt(text, start)}; give it once`);
      keys.add(key);
    } else if (character === '{' || character === '[') {
      if (open.push(undefined) > MAX_JSON_DEPTH)
        throw invalid(`${what} is nested more than ${MAX_JSON_DEPTH} levels deep${lineAt(text, index)}; flatten it`);
    } else if (character === '}' || character === ']') {
      open.pop();
    }
  }
}

/**
 * Reads JSON that comes from outside; `what` names it in errors, as in "the body". A repeated key is refused, because
 * parsers disagree on which one counts: a gateway could approve one actor, and we would act as the other.
 */
export function parseStrictJson(text: string, what: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new JsonSyntaxError(what, messageOf(error));
  }
  checkKeysAndDepth(text, what);
  return value;
}
