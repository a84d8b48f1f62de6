import { quote } from '#libs/shared/kernel';
import { errorAt, type Problem } from '#libs/store/schema';

/** The tokens that SpiceDB's parser names in its own words. */
const TOKENS: Record<string, string> = {
  LeftParen: '"("',
  RightParen: '")"',
  LeftBrace: '"{"',
  RightBrace: '"}"',
  Pipe: '"|"',
  Plus: '"+"',
  Minus: '"-"',
  And: '"&"',
  Equals: '"="',
  Colon: '":"',
  Identifier: 'a name',
  Keyword: 'a keyword',
  SyntheticSemicolon: 'the end of the line',
  EOF: 'the end of the file',
};

/** SpiceDB's objection as a problem, if it is to the syntax. */
export function syntaxProblem(objection: string): Problem | undefined {
  const [, line, column, reason] = /^parse error in `schema`, line (\d+), column (\d+): (.*)$/s.exec(objection) ?? [];
  if (!reason) return undefined;
  const at = { line: Number(line), column: Number(column) };
  // Of a character that it does not know, SpiceDB says only the character.
  if ([...reason].length === 1) return errorAt(at, `unexpected character ${quote(reason)}; remove it`);
  const hint = /end of statement.*found: TokenType(Plus|Minus|And)$/.test(reason)
    ? '; break a line after an operator, not before it'
    : reason.includes('does not match regex')
      ? '; a name has 3 to 64 of a-z, 0-9 and _, starts with a letter and does not end with _'
      : '';
  return errorAt(at, reason.replace(/TokenType(\w+)/g, (token, name: string) => TOKENS[name] ?? token) + hint);
}
