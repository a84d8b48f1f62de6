import { createRequire } from 'node:module';
import type * as Parser from '@authzed/spicedb-parser-js';
import { isRecord } from '#libs/shared/kernel';
import { LineIndex, SchemaSyntaxError } from './position.js';

// The parser's ES module build does not load under Node.
const { parse } = createRequire(import.meta.url)('@authzed/spicedb-parser-js') as typeof Parser;

/** As in SpiceDB, a carriage return also ends a line comment. */
const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?(?:\*\/|$)/g;
const TOKEN = new RegExp(`${COMMENT.source}|\\w+(?:[ \\t]*/[ \\t]*\\w+)*|->|#[ \\t]*\\.\\.\\.|\\S`, 'g');
const UNSUPPORTED = new Set(['caveat', 'partial', 'import', 'use']);

export interface Token {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** The doc comment just before the token. */
  readonly comment?: { readonly text: string; readonly start: number };
}

export interface ParsedSchema {
  /** Their ranges are offsets into the text as it was given, without trailing space or comments. */
  readonly definitions: readonly Parser.ParsedObjectDefinition[];
  /** The token at an offset and those that follow it. */
  tokensFrom(offset: number): Iterable<Token>;
}

/** The text with its comments made blank, so that every position stays. */
export function withoutComments(text: string): string {
  return text.replace(COMMENT, (comment) => comment.replace(/[^\n]/g, ' '));
}

function tokenize(text: string, lines: LineIndex): Token[] {
  const tokens: Token[] = [];
  let comment: Token['comment'];
  let depth = 0;
  for (const { 0: match, index: start } of text.matchAll(TOKEN)) {
    if (match.startsWith('//') || match.startsWith('/*')) {
      const words = match.slice(3, -2).split(/[\r\n]+/);
      const joined = words.map((line, index) => (index > 0 ? line.replace(/^\s*\*/, '') : line).trim()).filter(Boolean);
      comment = match.startsWith('/**') ? { text: joined.join(' '), start } : undefined;
      continue;
    }
    if (match === 'with' || (depth === 0 && UNSUPPORTED.has(match) && tokens.at(-1)?.text !== 'definition')) {
      const reason = 'Hallpass takes only definitions: no caveat, expiration, partial, import or use';
      throw new SchemaSyntaxError(lines.positionAt(start), reason);
    }
    if (match === '{' || match === '}') depth += match === '{' ? 1 : -1;
    // A semicolon only ends a statement, and `user#...` is an old spelling of `user`.
    if (match !== ';' && !match.endsWith('...'))
      tokens.push({ text: match.replace(/\s/g, ''), start, end: start + match.length, comment });
    comment = undefined;
  }
  return tokens;
}

/**
 * Parses a schema as SpiceDB reads it. The library alone does not: it takes `a+b` for one name and `nile` for `nil`,
 * and allows comments and semicolons in fewer places. So it is given the bare tokens with a space after each, and
 * its ranges are then moved back to the text.
 */
export function parseSchema(text: string): ParsedSchema {
  const lines = new LineIndex(text);
  const tokens = tokenize(text, lines);
  const spaced = tokens.map((token) => `${token.text.replace(/^nil(?=\w)/, 'NIL')} `);
  const tokenAt: Token[] = [];
  for (const token of tokens) for (let left = token.text.length + 1; left > 0; left--) tokenAt.push(token);
  const indexAt = (offset = text.length): Parser.TextRange['startIndex'] => ({ offset, ...lines.positionAt(offset) });

  const restore = (node: unknown): unknown => {
    if (typeof node === 'string') return node.replace(/^NIL/, 'nil');
    if (Array.isArray(node)) return node.map(restore);
    if (!isRecord(node)) return node;
    if (!('startIndex' in node)) {
      const copy: Record<string, unknown> = {};
      for (const key in node) copy[key] = restore(node[key]);
      return copy;
    }
    const { startIndex, endIndex } = node as Parser.TextRange;
    return {
      startIndex: indexAt(tokenAt[startIndex.offset]?.start),
      endIndex: indexAt(tokenAt[endIndex.offset - 1]?.end),
    };
  };

  const { schema, error } = parse(spaced.join(''));
  if (!schema) {
    const at = indexAt(tokenAt[error?.index.offset ?? 0]?.start);
    throw new SchemaSyntaxError(at, `expected ${error?.expected.join(', ')}`);
  }
  const numbers = new Map(tokens.map(({ start }, index) => [start, index]));
  return {
    definitions: restore(schema.definitions) as Parser.ParsedObjectDefinition[],
    *tokensFrom(offset) {
      for (let index = numbers.get(offset) ?? tokens.length; index < tokens.length; index++)
        yield tokens[index] as Token;
    },
  };
}
