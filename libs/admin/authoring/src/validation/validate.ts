import { hasCode, quote } from '#libs/shared/kernel';
import {
  blocking,
  errorAt,
  meaningProblems,
  type Position,
  type Problem,
  SchemaGraph,
  SchemaModel,
  SchemaSyntaxError,
  TOP,
  withoutComments,
} from '#libs/store/schema';
import type { Scratches } from '#libs/read/scratch-spicedb';
import { SpiceDbRefusal } from '#libs/infra/spicedb';
import { operatorProblems } from './operators.js';

export const MAX_SCHEMA_BYTES = 256 * 1024;

export interface Validation {
  /** In the order of the text. */
  readonly problems: Problem[];
  /** Undefined if any problem is an error. */
  readonly model?: SchemaModel;
}

/** SpiceDB's own verdict: undefined if it takes the schema. */
async function objectionTo(text: string, scratches: Scratches): Promise<string | undefined> {
  try {
    await scratches.compile(text);
    return undefined;
  } catch (error) {
    if (error instanceof SpiceDbRefusal) return error.message;
    // A cycle among permissions comes without a status, which from a server would mean a passing fault.
    if (hasCode(error, 'UNAVAILABLE') && typeof error.cause === 'string') return error.cause;
    throw error;
  }
}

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

function syntaxProblem(objection: string): Problem | undefined {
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

/** An objection to the meaning has no position, but it quotes the names concerned. */
function positionOfObjection(objection: string, { definitions }: SchemaModel): Position {
  const type = /definition `(\w+)`/.exec(objection)?.[1] ?? /`(\w+)#/.exec(objection)?.[1];
  const definition = definitions.get(type ?? '');
  if (!definition) return TOP;
  const named = [...objection.matchAll(/`(\w+)`|permissions: (\w+)/g)].map((match) => match[1] ?? match[2] ?? '');
  const members = named.map((name) => definition.permissions.get(name) ?? definition.relations.get(name));
  return members.find((member) => member !== undefined) ?? definition;
}

async function examine(text: string, scratches: Scratches): Promise<Validation> {
  if (Buffer.byteLength(text) > MAX_SCHEMA_BYTES)
    return { problems: [errorAt(TOP, `the schema is over ${MAX_SCHEMA_BYTES / 1024} KiB; shorten it`)] };
  const code = withoutComments(text);
  if (code.trim() === '') return { problems: [errorAt(TOP, 'the schema is empty; start from `hallpass schema show`')] };
  const operators = operatorProblems(code);
  if (blocking(operators, true).length > 0) return { problems: operators };
  const objection = await objectionTo(text, scratches);
  const syntax = objection && syntaxProblem(objection);
  if (syntax) return { problems: [syntax] };
  try {
    const model = new SchemaModel(text);
    const refusal = objection === undefined ? undefined : errorAt(positionOfObjection(objection, model), objection);
    return { model, problems: [...operators, ...meaningProblems(SchemaGraph.of(model), refusal)] };
  } catch (error) {
    if (error instanceof SchemaSyntaxError) return { problems: [errorAt(error.position, error.reason)] };
    throw error;
  }
}

/** Everything that can be said against a schema without a tenant's data. */
export async function validateSchema(text: string, scratches: Scratches): Promise<Validation> {
  const { model, problems } = await examine(text, scratches);
  problems.sort((a, b) => a.line - b.line || a.column - b.column);
  return { problems, model: blocking(problems, true).length > 0 ? undefined : model };
}
